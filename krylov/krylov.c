#include "krylov/krylov.h"

#include "krylov/arnoldi.h"
#include "krylov/iteration.h"

#include <math.h>

enum { STEPS_ALLOCATED_AT_ONCE = 30 };

int krylov_vector_count(krylov_settings settings, int steps) {
    switch (settings.method) {
    case KRYLOV_COCG:
        return settings.flexible ? 4 : 3;
    case KRYLOV_STATIONARY:
        return 2;
    default:
        steps = steps < settings.restart ? steps : settings.restart;
        return settings.flexible ? 2 * steps + 3 : steps + 3;
    }
}

static status_code grow(krylov_solver *solver, int count) {
    for (; solver->vector_count < count; solver->vector_count++) {
        int j = solver->vector_count;
        if (j < solver->settings.restart) {
            ALLOCATE(&solver->memory, solver->arnoldi->columns[j], j + 1);
        }
        TRY(block_allocate(&solver->memory, solver->rows, solver->columns,
                           solver->settings.precision, &solver->vectors[j]));
    }
    return STATUS_OK;
}

status_code krylov_create(krylov_settings settings, int64_t rows, int columns,
                          krylov_solver *solver) {
    *solver = (krylov_solver){.settings = settings, .rows = rows, .columns = columns};
    ALLOCATE(&solver->memory, solver->vectors, 2 * (int64_t)settings.restart + 4);
    TRY(arnoldi_create(&solver->memory, settings.restart, &solver->arnoldi));
    return grow(solver, krylov_vector_count(settings, STEPS_ALLOCATED_AT_ONCE));
}

void krylov_destroy(krylov_solver *solver) {
    arena_free(&solver->memory);
    *solver = (krylov_solver){0};
}

status_code iteration_vector(iteration *it, int index, block *vector) {
    TRY(grow(it->solver, index + 1));
    *vector = it->solver->vectors[index];
    vector->rows = it->x.rows;
    vector->columns = it->x.columns;
    return STATUS_OK;
}

static void accept_true_residual(iteration *it, double residual) {
    it->outcome.residual = residual;
    it->residual_is_true = true;
    if (residual <= it->goal.tolerance) {
        it->outcome.ending = KRYLOV_CONVERGED;
    } else if (!isfinite(residual)) {
        it->outcome.ending = KRYLOV_BROKE_DOWN;
    }
}

status_code iteration_refresh(iteration *it, block r) {
    const linear_system *system = it->system;
    double expected = it->outcome.residual;
    it->scale = 1 / (it->b_norm * (isfinite(expected) ? fmax(expected, 1e-20) : 1));
    double norm = 0;
    TRY(system->residual
            ? system->residual(system->matrix.context, it->b, it->x, it->scale, r, &norm)
            : map_residual(system->matrix, it->b, it->x, it->scale, r, &norm));
    accept_true_residual(it, norm / it->b_norm);
    return STATUS_OK;
}

static status_code report_step(const iteration *it, double residual) {
    return it->goal.observe ? it->goal.observe(it->goal.observer, it->outcome.steps, residual)
                            : STATUS_OK;
}

status_code iteration_step(iteration *it, double residual) {
    it->outcome.steps++;
    if (residual < it->best) {
        it->best = residual;
        it->best_step = it->outcome.steps;
    }
    if (iteration_is_running(it) && it->outcome.steps >= it->goal.max_steps) {
        it->outcome.ending = KRYLOV_OUT_OF_STEPS;
    }
    if (iteration_is_running(it) && it->solver->settings.impatient &&
        krylov_is_slow(it->outcome.steps, it->best, &it->milestone)) {
        it->outcome.ending = KRYLOV_STALLED;
    }
    return report_step(it, residual);
}

bool krylov_is_stuck(int step, int best_step, bool is_preconditioned, int64_t rows) {
    /* Without a preconditioner, waves take about as many steps to cross the grid as it has rows. */
    int64_t patience = is_preconditioned ? 50 : 50 + rows;
    return step - best_step > patience + best_step;
}

bool krylov_is_slow(int step, double best, double *milestone) {
    if (step == 0 || step % 10 != 0) {
        return false;
    }
    bool is_slow = best > *milestone / 10;
    *milestone = best;
    return is_slow;
}

bool iteration_is_stuck(const iteration *it) {
    return krylov_is_stuck(it->outcome.steps, it->best_step, it->system->preconditioner.apply,
                           it->x.rows);
}

status_code iteration_precondition(const iteration *it, block r, block z) {
    if (!it->system->preconditioner.apply) {
        block_assign(1, r, z);
        return STATUS_OK;
    }
    return map_apply(it->system->preconditioner, r, z);
}

static void start_from_zero(iteration *it, block r) {
    it->scale = 1 / it->b_norm;
    block_assign(it->scale, it->b, r);
    accept_true_residual(it, 1);
}

/* Leaves the true residual of X in `r`. An X that is worse than none is dropped. */
static status_code settle(iteration *it, block r) {
    if (!it->residual_is_true) {
        TRY(iteration_refresh(it, r));
    }
    if (!(it->outcome.residual <= 1)) {
        block_zero(it->x);
        start_from_zero(it, r);
    }
    return STATUS_OK;
}

static status_code run_method(iteration *it, block r) {
    krylov_settings settings = it->solver->settings;
    if (settings.method == KRYLOV_STATIONARY) {
        return stationary_run(it);
    }
    if (settings.method == KRYLOV_COCG) {
        TRY(cocg_run(it));
        bool failed =
            it->outcome.ending == KRYLOV_BROKE_DOWN || it->outcome.ending == KRYLOV_STALLED;
        if (!failed || settings.restart == 0 || it->outcome.steps >= it->goal.max_steps) {
            return STATUS_OK;
        }
        TRY(settle(it, r));
        if (it->outcome.ending == KRYLOV_CONVERGED) {
            return STATUS_OK;
        }
        it->outcome.ending = KRYLOV_RUNNING;
        it->outcome.fell_back = true;
    }
    return gmres_run(it);
}

static status_code iterate(iteration *it) {
    block r;
    TRY(iteration_vector(it, 0, &r));
    if (it->goal.from_zero) {
        start_from_zero(it, r);
    } else {
        TRY(settle(it, r));
    }
    bool has_step_0 = it->solver->settings.method == KRYLOV_STATIONARY && it->goal.from_zero;
    if (it->outcome.ending != KRYLOV_CONVERGED) {
        it->outcome.ending = it->goal.max_steps > 0 ? KRYLOV_RUNNING : KRYLOV_OUT_OF_STEPS;
    }
    if (has_step_0 && iteration_is_running(it)) {
        it->outcome.steps = -1; /* the paper's iteration starts from P⁻¹ B */
    } else {
        TRY(report_step(it, it->outcome.residual));
    }
    it->milestone = it->outcome.residual;
    if (iteration_is_running(it)) {
        TRY(run_method(it, r));
    }
    if (it->outcome.ending == KRYLOV_CONVERGED || it->outcome.ending == KRYLOV_DIVERGED) {
        return STATUS_OK;
    }
    if (!it->residual_is_true) {
        TRY(iteration_refresh(it, r));
    }
    bool was_under_way = it->outcome.ending == KRYLOV_OUT_OF_STEPS;
    return was_under_way ? STATUS_OK : settle(it, r);
}

status_code krylov_solve(krylov_solver *solver, const linear_system *system, krylov_goal goal,
                         block b, block x, krylov_outcome *outcome) {
    iteration it = {.solver = solver,
                    .system = system,
                    .goal = goal,
                    .b = b,
                    .x = x,
                    .b_norm = block_norm(b),
                    .best = INFINITY,
                    .outcome = {.residual = 1}};
    status_code status;
    if (it.b_norm == 0) {
        block_zero(x);
        accept_true_residual(&it, 0);
        status = report_step(&it, 0);
    } else {
        status = iterate(&it);
    }
    *outcome = it.outcome;
    return status;
}
