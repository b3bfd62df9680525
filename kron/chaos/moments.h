/* The Galerkin matrices G_ab = [E(ξ_a ξ_b φ_i φ_j)], with variables counted from 1 and ξ_0 = 1. */
#pragma once

#include "kron/chaos/basis.h"

#include <stdbool.h>

typedef struct {
    int row, column;
    double value;
} chaos_entry;

/* A real symmetric p × p matrix, as all its nonzeros in any order. */
typedef struct {
    int64_t count;
    chaos_entry *entries;
} chaos_matrix;

/* If `centred`, ξ - E[ξ] stands for each ξ. Entries that vanish by symmetry are left out. */
status_code moment_matrix(arena *memory, const chaos_basis *basis, int a, int b, bool centred,
                          chaos_matrix *matrix);
