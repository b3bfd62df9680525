/* The symmetric sweep over total degree: P = (A₀ + lower) A₀⁻¹ (A₀ + upper), where lower and upper
 * are A's couplings to smaller and to larger degrees. */
#pragma once

#include "kron/operator.h"

typedef struct {
    const kron_operator *op;
    int degree;
    const int *shell_start; /* as in chaos_basis */
    block_map block_solver; /* must work in place */
} degree_sweep;

/* Z = P⁻¹ R. */
block_map sweep_map(degree_sweep *sweep);
