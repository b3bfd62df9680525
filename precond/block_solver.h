/* Solves S X = B for any number of columns, where S is one diagonal block of the mean operator.
 * The preconditioners see only this, whether FFTs, a factor or the host does the work. */
#pragma once

#include "kron/stencil.h"

typedef enum {
    BLOCK_SOLVER_AUTO,
    BLOCK_SOLVER_FFT,
    BLOCK_SOLVER_FACTOR,
    BLOCK_SOLVER_HOST,
} block_solver_kind;

typedef struct {
    block_solver_kind kind;
    precision_kind precision;
    /* The relative residual to iterate to. With 0, a solve is one fixed, complex symmetric map. */
    double tolerance;
    int columns;    /* the most that a call will bring; more are slower, not wrong */
    block_map host; /* for BLOCK_SOLVER_HOST; it need not work in place */
} block_solver_settings;

typedef struct block_solver block_solver;

/* `s`, of order n, must outlive the solver, and may be NULL for a host's. */
status_code block_solver_create(const stencil *s, int64_t n, block_solver_settings settings,
                                block_solver **solver);
void block_solver_destroy(block_solver *solver);

/* B and X may be the same block. The map is threaded, and serves one caller at a time. */
block_map block_solver_map(block_solver *solver);

/* The tolerance that suits an outer method which wants speed, not accuracy, from each solve. */
double block_solver_loose_tolerance(const stencil *s, block_solver_kind kind);

/* The memory that a solver holds, and what making it takes besides. */
double block_solver_bytes(const stencil *s, int64_t n, block_solver_settings settings);
double block_solver_setup_bytes(const stencil *s, block_solver_settings settings);

/* So far: the columns solved for, and the inner Krylov steps summed over them. */
typedef struct {
    int64_t block_solves, inner_steps;
} solve_counts;

solve_counts block_solver_counts(const block_solver *solver);
