/* Seeded draws from the laws. */
#pragma once

#include "kron/chaos/law.h"

/* Starts as {seed}. */
typedef struct {
    uint64_t state;
} random_stream;

/* Uniform on the open interval (0, 1). */
double draw_unit(random_stream *stream);

/* One value of each of `count` variables. */
void draw_variables(random_stream *stream, int count, const random_law *laws, double *xi);
