#include "cli/files/pool.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

struct pool_item {
    struct pool_item *previous;
    void *mapping;
    size_t mapped_size;
    _Alignas(max_align_t) char payload[];
};

void *pool_allocate(pool *memory, size_t count, size_t item_size) {
    struct pool_item *item = NULL;
    if (count <= PTRDIFF_MAX / 2 / item_size) {
        item = calloc(1, sizeof *item + count * item_size);
    }
    if (!item) {
        error_set("out of memory for %.0f MiB", (double)count * (double)item_size / 0x1p20);
        return NULL;
    }
    item->previous = memory->last;
    memory->last = item;
    return item->payload;
}

char *pool_format(pool *memory, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = pool_allocate(memory, size, 1);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, size, format, arguments);
        va_end(arguments);
    }
    return text;
}

static kw_status map_descriptor(pool *memory, int file, const char *path, bytes *content) {
    struct stat about;
    if (fstat(file, &about) != 0 || !S_ISREG(about.st_mode)) {
        return REFUSE("cannot read %s: it is not a regular file", path);
    }
    *content = (bytes){"", (size_t)about.st_size};
    if (content->size == 0) {
        return KW_OK;
    }
    if (!pool_allocate(memory, 0, 1)) {
        return KW_OUT_OF_MEMORY;
    }
    void *mapping = mmap(NULL, content->size, PROT_READ, MAP_PRIVATE, file, 0);
    if (mapping == MAP_FAILED) {
        return FAILURE("cannot map %s: %m", path);
    }
    content->data = memory->last->mapping = mapping;
    memory->last->mapped_size = content->size;
    return KW_OK;
}

kw_status pool_map_file(pool *memory, const char *path, bytes *content) {
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* a pipe would block */
    if (file < 0) {
        return REFUSE("cannot read %s: %m", path);
    }
    kw_status status = map_descriptor(memory, file, path, content);
    close(file);
    return status;
}

static kw_status read_stream(pool *memory, FILE *file, const char *path, int limit_mib,
                             bytes *content) {
    size_t limit = (size_t)limit_mib << 20;
    struct stat about;
    bool regular = fstat(fileno(file), &about) == 0 && S_ISREG(about.st_mode);
    size_t size = regular ? (size_t)about.st_size : limit;
    if (size <= limit) {
        char *data;
        RESERVE(memory, data, size + 2);
        size = fread(data, 1, size + 1, file);
        *content = (bytes){data, size};
    }
    if (ferror(file)) {
        return REFUSE("cannot read %s: %m", path);
    }
    if (size > limit) {
        return REFUSE("%s is larger than %d MiB, the limit for such a file", path, limit_mib);
    }
    return KW_OK;
}

kw_status pool_read_file(pool *memory, const char *path, int limit_mib, bytes *content) {
    FILE *file = fopen(path, "rbe");
    if (!file) {
        return REFUSE("cannot read %s: %m", path);
    }
    kw_status status = read_stream(memory, file, path, limit_mib, content);
    fclose(file);
    return status;
}

void pool_free(pool *memory) {
    while (memory->last) {
        struct pool_item *item = memory->last;
        memory->last = item->previous;
        if (item->mapping) {
            munmap(item->mapping, item->mapped_size);
        }
        free(item);
    }
}
