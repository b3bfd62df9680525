/* How calls fail outside the library: a kw_status, and a line for files_last_error(). */
#pragma once

#include "cli/files/files.h"

/* The arguments may quote files_last_error(). */
void error_set(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Passes on the status of a kw_* call, and takes over its message. */
kw_status from_library(kw_status status);

/* For bad input, and for trouble at run time. */
#define REFUSE(...) (error_set(__VA_ARGS__), KW_INVALID)
#define FAILURE(...) (error_set(__VA_ARGS__), KW_FAILED)

#define CHECK(call)                                                                                \
    do {                                                                                           \
        kw_status checked = (call);                                                                \
        if (checked != KW_OK) {                                                                    \
            return checked;                                                                        \
        }                                                                                          \
    } while (0)

/* Finds the known word that a misspelt one is nearest to. Starts as {.word = ...}. */
typedef struct {
    const char *word;
    const char *nearest; /* NULL if none is near */
    int distance;
} spelling;

void spelling_consider(spelling *guess, const char *known);
