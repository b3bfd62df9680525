/* Expectations under one law, as weighted sums. */
#pragma once

#include "kron/chaos/law.h"

typedef struct {
    int64_t count;
    const double *points;
    double *weights;
} quadrature_rule;

/* A rule that is exact below degree 2 · count: Gauss's, or for a law of samples, those samples. */
status_code quadrature_create(arena *memory, const random_law *law, int count,
                              quadrature_rule *rule);
