/* Text in and out, the same in every locale. */
#pragma once

#include "kron/status.h"

#include <stdarg.h>
#include <stddef.h>

/* vsnprintf, snprintf and strtod, with a decimal point. */
int text_format_list(char *text, size_t capacity, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));
int text_format(char *text, size_t capacity, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
double text_to_real(const char *text, const char **end);

/* Finds `word` in `choices`, which are written "left|right". The message calls it a `what`. */
status_code text_choose(const char *what, const char *word, const char *choices, int *index);

/* The edits that turn one word into the other, where a swap of neighbours counts as one. */
int text_distance(const char *word, const char *other);
