/* The stochastic Galerkin operator A = I ⊗ L - iB - K of a random medium. */
#pragma once

#include "kron/operator.h"

/* The operator keeps what it needs of `medium` and `basis`, in `memory`. */
status_code galerkin_create(arena *memory, const random_medium *medium, const chaos_basis *basis,
                            kron_operator *op);

/* The memory that such an operator holds. */
double galerkin_bytes(const kron_operator *op, int variables);

/* The size of k's random part relative to its mean, over the whole grid: θ, for k = (1 + θξ) k₀
 * with a uniform ξ. It is 0 at degree 0, where nothing is coupled. */
double galerkin_spread(const kron_operator *op);

/* The nonzeros of the matrix that is not formed. */
double galerkin_nonzeros(const kron_operator *op);
