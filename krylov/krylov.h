/* Iterative solvers for A X = B, where a block is one long vector and A is a callback.
 *
 * The work vectors may be in single precision while X is in double. The methods then replace their
 * residual by the true one whenever it has fallen as far as single precision can follow. */
#pragma once

#include "kron/block.h"

#include <stdbool.h>

typedef struct {
    block_map matrix;
    block_map preconditioner; /* {0} for none */
    /* As map_residual, with the matrix's context. Needed only if X and R differ in precision. */
    status_code (*residual)(void *context, block b, block x, double scale, block r, double *norm);
} linear_system;

typedef enum { KRYLOV_GMRES, KRYLOV_COCG, KRYLOV_STATIONARY } krylov_method;

typedef struct {
    krylov_method method;
    precision_kind precision; /* of the work vectors, and so of the maps' operands */
    bool flexible;            /* the preconditioner differs from step to step */
    bool impatient;           /* counts as stalled if ten steps do not gain a digit */
    bool left;                /* GMRES preconditions from the left */
    int restart; /* GMRES's longest cycle. If positive, GMRES also takes over from a failing COCG */
} krylov_settings;

typedef struct {
    double tolerance; /* for ‖B - A X‖ / ‖B‖ */
    int max_steps;
    bool from_zero;      /* X holds zeros, which saves a product */
    bool trust_estimate; /* for inner solves: stop on the method's own residual, unchecked */
    /* Hears of each step from 0, and stops the solve by failing. May be NULL. */
    status_code (*observe)(void *observer, int step, double residual);
    void *observer;
} krylov_goal;

typedef enum {
    KRYLOV_RUNNING,
    KRYLOV_CONVERGED,
    KRYLOV_OUT_OF_STEPS,
    KRYLOV_STALLED,
    KRYLOV_BROKE_DOWN,
    KRYLOV_DIVERGED,
} krylov_ending;

typedef struct {
    krylov_ending ending;
    int steps;
    double residual; /* relative, and the true one of X unless the goal trusts the estimate */
    bool fell_back;  /* from COCG to GMRES */
} krylov_outcome;

/* By how much the residual can fall before work in this precision needs it refreshed. */
static inline double krylov_reach(precision_kind precision) {
    return precision == PRECISION_SINGLE ? 1e-5 : 1e-15;
}

/* When to give up: if the residual has gone for too long without a new low, or if that of the
 * stationary iteration has grown by this factor since its low, rising in the last `rises` steps. */
bool krylov_is_stuck(int step, int best_step, bool is_preconditioned, int64_t rows);
bool stationary_is_diverging(double growth, int rises);

/* The rule of an impatient method, asked at every step. `milestone` starts as the first residual.
 */
bool krylov_is_slow(int step, double best, double *milestone);

/* Holds the work vectors. GMRES adds to them as its basis grows, and keeps them for later. */
typedef struct {
    krylov_settings settings;
    int64_t rows;
    int columns;
    arena memory;
    int vector_count;
    block *vectors;
    struct arnoldi *arnoldi;
} krylov_solver;

/* How many work vectors a method holds once it has taken this many steps. */
int krylov_vector_count(krylov_settings settings, int steps);

/* For blocks of at most rows × columns. Destroy the solver even if this fails. */
status_code krylov_create(krylov_settings settings, int64_t rows, int columns,
                          krylov_solver *solver);
void krylov_destroy(krylov_solver *solver);

/* Improves X. Columns past those of B count as zero. Not converging is an outcome, not a failure.
 */
status_code krylov_solve(krylov_solver *solver, const linear_system *system, krylov_goal goal,
                         block b, block x, krylov_outcome *outcome);
