/* What the methods share while they work on one system. */
#pragma once

#include "krylov/krylov.h"

typedef struct {
    krylov_solver *solver;
    const linear_system *system;
    krylov_goal goal;
    block b, x;
    double b_norm;
    /* Work vector 0 holds scale · (B - A X), of a size near 1, far from overflow and underflow. */
    double scale;
    bool residual_is_true; /* outcome.residual was computed from the present X */
    double best;           /* the smallest residual of any step, and that step */
    int best_step;
    double milestone; /* the smallest residual when the last ten steps began */
    krylov_outcome outcome;
} iteration;

/* Work vector `index`, shaped like X. It is allocated if need be. */
status_code iteration_vector(iteration *it, int index, block *vector);

/* Puts the true residual in `r`, sets the scale, and ends the iteration if it has converged. */
status_code iteration_refresh(iteration *it, block r);

/* Counts a step that left this relative residual, and ends the iteration after the last. */
status_code iteration_step(iteration *it, double residual);

/* Whether the residual has gone for too long without a new low. */
bool iteration_is_stuck(const iteration *it);

/* Z = P⁻¹ R. */
status_code iteration_precondition(const iteration *it, block r, block z);

static inline double iteration_reach(const iteration *it) {
    return krylov_reach(it->solver->settings.precision);
}

static inline bool iteration_is_running(const iteration *it) {
    return it->outcome.ending == KRYLOV_RUNNING;
}

/* Each starts from the residual in work vector 0 and runs until the iteration has an ending. */
status_code cocg_run(iteration *it);
status_code gmres_run(iteration *it);
status_code stationary_run(iteration *it);
