/* The random wavenumber k(x,ξ) = k₀(x) + Σ ξ_l k_l(x) on a grid. Its fields cover every node. */
#pragma once

#include "kron/chaos/law.h"
#include "kron/grid.h"

typedef struct {
    box_grid grid;
    double *wavenumber; /* k₀ */
    int variables;      /* s */
    double **modes;     /* k_l */
    random_law *laws;
} random_medium;
