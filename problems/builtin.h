/* The problems of Pulch and Sète: k = (1 + θ ξ_l) k_l in layer l of the unit box, with uniform
 * variables and a unit point source at the centre. The line has one layer, and the wedge three. */
#pragma once

#include "problems/problem.h"

typedef struct {
    double theta;
    boundary_kind boundary;
    double budget; /* in bytes: a large grid that no solve can fit in it is refused unfilled */
    int k_count;   /* 0 for the paper's wavenumbers */
    const double *k;
    int cells_count; /* 0 for the paper's mesh rule, 1 for all axes, or one for each */
    const double *cells;
} builtin_settings;

/* `problem` starts as {0}. Call problem_free even if this fails. */
status_code builtin_create(const char *name, const builtin_settings *settings,
                           wave_problem *problem);
