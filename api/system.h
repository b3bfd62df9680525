/* The public handle of a host's own discretisation. */
#pragma once

#include "api/kronwave.h"
#include "kron/operator.h"

/* A host's callback, as a map. */
typedef struct {
    kw_block_function function;
    void *context;
    const char *name; /* for the message if it fails */
} host_function;

block_map host_map(host_function *host);

struct kw_system {
    arena memory; /* holds the handle too */
    chaos_basis basis;
    int64_t n;
    host_function spatial;
    bool symmetric;
    int term_count;
    struct host_term *terms;
};

/* An operator with copies of the system's terms. The caller sets its `spatial`. */
status_code system_operator(arena *memory, const kw_system *system, kron_operator *op);
