/* The distribution of |u| at each row, from seeded draws of ξ. All rows see the same draws: those
 * of draw_variables on a stream that starts at the seed. */
#pragma once

#include "kron/chaos/expansion.h"

enum { MAX_SAMPLES = 10000000 };

/* `count` fields. Between two order statistics a quantile is linear, as NumPy's is. */
status_code expansion_quantiles(const chaos_expansion *u, int count, const double *levels,
                                int64_t samples, uint64_t seed, double *fields);

/* `count` fields: the share of draws with |u| > threshold. */
status_code expansion_exceedance(const chaos_expansion *u, int count, const double *thresholds,
                                 int64_t samples, uint64_t seed, double *fields);
