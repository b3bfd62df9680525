/* A solve in low rank, from the solver's problem to a factored result. */
#include "api/result.h"
#include "api/solver.h"
#include "lowrank/lowrank.h"

#include <math.h>

status_code solver_use_full_rank(kw_solver *solver) {
    if (solver->strategy.method != METHOD_LOWRANK) {
        return STATUS_OK;
    }
    solve_request request = solver->request;
    request.needs_full_block = true;
    TRY(strategy_choose(&request, &solver->strategy));
    solver->request = request;
    solver_forget_plan(solver);
    report_remove(&solver->report, "rank");
    report_remove(&solver->report, "active_degree");
    report_remove(&solver->report, "work.projected_steps");
    return solver_report_strategy(solver);
}

static status_code observe(void *context, int round, double residual) {
    kw_solver *solver = context;
    report_append_real(&solver->report, "history", residual);
    if (solver->monitor && solver->monitor(solver->monitor_context, "solve", round, residual)) {
        return FAIL(STATUS_CANCELLED, "the solve was cancelled at step %d", round);
    }
    return STATUS_OK;
}

static status_code solve(kw_solver *solver, arena *memory, lowrank_outcome *outcome) {
    const solve_strategy *strategy = &solver->strategy;
    kw_report *report = &solver->report;
    lowrank_goal goal = {.block_solver = block_solver_map(solver->precond.blocks),
                         .sweeps = strategy->precond.kind == PRECOND_SWEEP,
                         .tolerance = solver->request.options.tol,
                         .max_rounds = strategy->max_steps,
                         .bytes = strategy->lowrank.bytes,
                         .max_work = strategy->lowrank.max_work,
                         .observe = observe,
                         .observer = solver};
    block b = block_of(solver->rhs, solver->op.n, 1, solver->op.n);
    TRY(solver_check_rhs(b));
    report_remove(report, "converged");
    report_start_list(report, "history", KW_REAL_LIST);
    solve_counts before = preconditioner_counts(&solver->precond);
    TRY(lowrank_solve(memory, &strategy->lowrank.model, goal, b, outcome));

    solve_counts after = preconditioner_counts(&solver->precond);
    report_set_integer(report, "work.operator_columns", outcome->residual_columns);
    report_set_integer(report, "work.block_solves", after.block_solves - before.block_solves);
    report_set_integer(report, "work.inner_steps", after.inner_steps - before.inner_steps);
    report_set_integer(report, "work.projected_steps", outcome->projected_steps);
    return STATUS_OK;
}

static status_code hand_over(kw_solver *solver, const lowrank_outcome *outcome, kw_result *result) {
    block u = outcome->u;
#pragma omp parallel for schedule(static) if (u.stride > u.rows)
    for (int q = 0; q < u.columns; q++) {
        grid_spread(&solver->op.mean->grid, block_at(u, 0, q));
    }
    TRY(result_set_fields(result, u.data, outcome->factor, u.columns));
    chaos_decay decay;
    TRY(decay_measure(&result->expansion, &decay));

    kw_report *report = &solver->report;
    report_set_boolean(report, "converged", outcome->ending == LOWRANK_CONVERGED);
    report_set_integer(report, "iterations", outcome->rounds);
    report_set_real(report, "residual", outcome->residual);
    report_set_boolean(report, "fell_back", false);
    report_set_integer(report, "rank", u.columns);
    report_set_integer(report, "active_degree", outcome->degree);
    report_set_decay(report, &decay);
    return STATUS_OK;
}

static status_code verdict(const kw_solver *solver, const lowrank_outcome *outcome) {
    const char *reason = "stalled";
    const char *advice = outcome->residual < 1e-10
                             ? "rounding allows no better on this system; raise tol"
                             : "the system may be singular or close to a resonance; try an "
                               "absorbing face, another wavenumber, a larger tol, or method gmres";
    if (outcome->ending == LOWRANK_CONVERGED) {
        return STATUS_OK;
    }
    if (outcome->ending == LOWRANK_OUT_OF_ROUNDS) {
        reason = "ran out of steps";
        advice = "raise max-iter";
    } else if (outcome->ending == LOWRANK_OUT_OF_ROOM) {
        reason = "outgrew the memory budget";
        advice = "give it more memory, raise tol, or lower the degree or the cells";
    }
    return FAIL(STATUS_NOT_CONVERGED,
                "not converged: method lowrank %s, with a residual of %.2e at rank %d for a "
                "tolerance of %g; %s",
                reason, outcome->residual, outcome->u.columns, solver->request.options.tol, advice);
}

status_code solver_run_lowrank(kw_solver *solver, kw_result *result) {
    TRY(solver_plan(solver));
    double start = omp_get_wtime();
    lowrank_outcome outcome;
    TRY(solve(solver, &result->memory, &outcome));
    if (outcome.ending == LOWRANK_GAVE_WAY) {
        solver->setup_seconds += omp_get_wtime() - start;
        return solver_use_full_rank(solver);
    }
    TRY(hand_over(solver, &outcome, result));
    TRY(solver_report_cost(solver, omp_get_wtime() - start));
    report_copy(&result->report, &solver->report);
    TRY(report_status(&result->report));
    return verdict(solver, &outcome);
}
