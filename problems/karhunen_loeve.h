/* Random fields, as the leading terms of their Karhunen-Loève expansions. */
#pragma once

#include "problems/correlation.h"
#include "problems/problem.h"

typedef struct {
    const char *name; /* the variables are name_1, name_2, ... */
    correlation kernel;
    int terms;
    double relative_std;
    const double *region; /* or NULL */
    const random_law *law;
} random_field;

/* Adds relative_std · k₀ · Σ √λ_l ψ_l(x) (ξ_l - E[ξ]) / std(ξ), where (λ_l, ψ_l) are the eigenpairs
 * of the correlation over the region, by the trapezoidal rule. `shares` gets each term's share of
 * the whole field's variance, λ_l / volume. */
status_code problem_add_random_field(wave_problem *problem, const random_field *field,
                                     double *shares);
