#include "kron/text.h"

#include <limits.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_WORD = 63 };

/* uselocale touches the calling thread only. */
static locale_t enter_c_locale(void) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : (locale_t)0;
}

static void leave_c_locale(locale_t hosts) {
    if (hosts) {
        freelocale(uselocale(hosts));
    }
}

int text_format_list(char *text, size_t capacity, const char *format, va_list arguments) {
    locale_t hosts = enter_c_locale();
    int length = vsnprintf(text, capacity, format, arguments);
    leave_c_locale(hosts);
    return length;
}

int text_format(char *text, size_t capacity, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = text_format_list(text, capacity, format, arguments);
    va_end(arguments);
    return length;
}

double text_to_real(const char *text, const char **end) {
    locale_t hosts = enter_c_locale();
    char *rest;
    double value = strtod(text, &rest);
    leave_c_locale(hosts);
    *end = rest;
    return value;
}

status_code text_choose(const char *what, const char *word, const char *choices, int *index) {
    if (!word) {
        return FAIL(STATUS_INVALID, "%s is missing; choose from %s", what, choices);
    }
    const char *choice = choices;
    for (int i = 0; *choice; i++) {
        size_t length = strcspn(choice, "|");
        if (strlen(word) == length && strncmp(word, choice, length) == 0) {
            *index = i;
            return STATUS_OK;
        }
        choice += length + (choice[length] == '|');
    }
    return FAIL(STATUS_INVALID, "unknown %s '%.60s'; choose from %s", what, word, choices);
}

static int smaller(int a, int b) { return a < b ? a : b; }

int text_distance(const char *word, const char *other) {
    size_t rows = strlen(word);
    size_t columns = strlen(other);
    if (rows > LONGEST_WORD || columns > LONGEST_WORD) {
        return INT_MAX;
    }
    int edits[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                edits[i][j] = (int)(i + j);
                continue;
            }
            edits[i][j] = smaller(smaller(edits[i - 1][j], edits[i][j - 1]) + 1,
                                  edits[i - 1][j - 1] + (word[i - 1] != other[j - 1]));
            if (i > 1 && j > 1 && word[i - 1] == other[j - 2] && word[i - 2] == other[j - 1]) {
                edits[i][j] = smaller(edits[i][j], edits[i - 2][j - 2] + 1);
            }
        }
    }
    return edits[rows][columns];
}
