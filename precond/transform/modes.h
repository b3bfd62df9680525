/* The eigenvectors of the Laplacian along one axis, with absorbing faces taken as Neumann faces:
 *
 *     φ_a(i) = cos or sin(π (a + offset) i / cells),
 *
 * a sine if the low face is a Dirichlet face, with an offset of ½ for each Dirichlet face. */
#pragma once

#include "kron/grid.h"

#include <stdbool.h>

/* An axis that the grid lacks has no cells, and the one mode φ = 1. */
typedef struct {
    int axis;
    int cells;
    int count;      /* of unknowns, and of modes */
    int first_node; /* of the unknowns */
    int dirichlet_faces;
    bool is_sine;
    double spacing;
} axis_modes;

axis_modes modes_along(const box_grid *grid, int axis);

/* a + offset. */
double mode_frequency(const axis_modes *modes, int a);

/* φ_a at an unknown. */
double mode_value(const axis_modes *modes, int a, int unknown);

/* λ in T φ = λ D φ. */
double mode_eigenvalue(const axis_modes *modes, int a);

/* φᵀ D φ. */
double mode_mass(const axis_modes *modes, int a);

/* φ_a φ_b = Σ_k weights[k] cos(π frequencies[k] i / cells), with frequencies in 0..cells. */
typedef struct {
    int frequencies[2];
    double weights[2];
} mode_product;

mode_product modes_multiply(const axis_modes *modes, int a, int b);
