/* A pool owns memory and mapped files until it is freed whole, so a reader that fails half way has
 * nothing to unwind. */
#pragma once

#include "cli/files/error.h"

#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}. */
typedef struct {
    struct pool_item *last;
} pool;

typedef struct {
    const char *data;
    size_t size;
} bytes;

/* These two give NULL, with a message, if there is no memory. Items start as zero. */
void *pool_allocate(pool *memory, size_t count, size_t item_size);
char *pool_format(pool *memory, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Maps a regular file for reading. */
kw_status pool_map_file(pool *memory, const char *path, bytes *content);
/* Reads a file or a pipe of at most `limit_mib` MiB, and puts a zero after it. */
kw_status pool_read_file(pool *memory, const char *path, int limit_mib, bytes *content);

void pool_free(pool *memory);

/* Sets `pointer`, or returns from the calling function. */
#define OBTAIN(pointer, allocation)                                                                \
    do {                                                                                           \
        (pointer) = (allocation);                                                                  \
        if (!(pointer)) {                                                                          \
            return KW_OUT_OF_MEMORY;                                                               \
        }                                                                                          \
    } while (0)

#define RESERVE(memory, pointer, count)                                                            \
    OBTAIN(pointer, pool_allocate(memory, (size_t)(count), sizeof *(pointer)))
