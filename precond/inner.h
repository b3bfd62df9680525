/* An inner Krylov solve, as a map: it turns an approximate inverse into one of a set accuracy. */
#pragma once

#include "krylov/krylov.h"

typedef struct {
    linear_system system;
    double tolerance;
    krylov_solver krylov;
    block rhs;     /* a copy, so that the map may work in place */
    int64_t steps; /* so far, counted for each column */
} inner_solver;

/* For at most `columns` columns at a time. The system must be complex symmetric. Destroy the solver
 * even if this fails. */
status_code inner_create(linear_system system, double tolerance, int64_t rows, int columns,
                         precision_kind precision, inner_solver *inner);
void inner_destroy(inner_solver *inner);

/* A solve that falls short of the tolerance gives its last iterate: the outer method is the judge.
 */
block_map inner_map(inner_solver *inner);

double inner_bytes(int64_t rows, int columns, precision_kind precision);
