#include "kron/status.h"

#include "kron/text.h"

#include <stdarg.h>
#include <string.h>

enum { MESSAGE_CAPACITY = 1024 };

static _Thread_local char message[MESSAGE_CAPACITY];

void status_set_message(const char *format, ...) {
    char text[MESSAGE_CAPACITY] = ""; /* an argument may be `message` itself */
    va_list arguments;
    va_start(arguments, format);
    text_format_list(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(message, text, sizeof text);
}

const char *status_message(void) { return message; }
