#include "cli/files/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MESSAGE_SIZE = 2048, LONGEST_WORD = 32 };

static _Thread_local char message[MESSAGE_SIZE];

const char *files_last_error(void) { return message; }

void error_set(const char *format, ...) {
    char line[MESSAGE_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    /* Quoted input must neither break the line nor steer the terminal. */
    for (char *c = line; *c; c++) {
        if ((unsigned char)*c < ' ') {
            *c = ' ';
        }
    }
    memcpy(message, line, sizeof message);
}

kw_status from_library(kw_status status) {
    if (status != KW_OK) {
        error_set("%s", kw_last_error());
    }
    return status;
}

static int smaller(int a, int b) { return a < b ? a : b; }

/* Insertions, deletions, changes and swaps of neighbours. Setting bit 5 folds the case. */
static int edit_distance(const char *a, int m, const char *b, int n) {
    int d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= m; i++) {
        for (int j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            int change = d[i - 1][j - 1] + ((a[i - 1] | 32) != (b[j - 1] | 32));
            d[i][j] = smaller(change, smaller(d[i - 1][j], d[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                d[i][j] = smaller(d[i][j], d[i - 2][j - 2] + 1);
            }
        }
    }
    return d[m][n];
}

void spelling_consider(spelling *guess, const char *known) {
    int m = (int)strnlen(guess->word, LONGEST_WORD);
    int n = (int)strnlen(known, LONGEST_WORD);
    int distance = edit_distance(guess->word, m, known, n);
    if (distance > 2 && smaller(m, n) >= 3 && strncmp(guess->word, known, smaller(m, n)) == 0) {
        distance = 2;
    }
    if (distance <= smaller(2, n / 2) && (!guess->nearest || distance < guess->distance)) {
        guess->nearest = known;
        guess->distance = distance;
    }
}
