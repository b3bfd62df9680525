/* Planning, and solving on blocks. */
#include "api/result.h"
#include "api/retreat.h"
#include "api/solver.h"
#include "api/strategy_direct.h"

#include <math.h>

enum { HISTORY_RESERVED = 10000 };

void solver_forget_plan(kw_solver *solver) {
    krylov_destroy(&solver->krylov);
    preconditioner_destroy(&solver->precond);
    solver->is_planned = false;
}

static status_code make_plan(kw_solver *solver) {
    const solve_strategy *strategy = &solver->strategy;
    TRY(preconditioner_create(&solver->op, &solver->basis, strategy->precond, &solver->precond));
    if (strategy->method != METHOD_LOWRANK) {
        TRY(krylov_create(strategy->krylov, solver->op.n, solver->op.p, &solver->krylov));
    }
    report_reserve(&solver->report, "history",
                   min_index(strategy->max_steps, HISTORY_RESERVED) + 1);
    return report_status(&solver->report);
}

status_code solver_plan(kw_solver *solver) {
    if (solver->is_planned) {
        return STATUS_OK;
    }
    double start = omp_get_wtime();
    status_code status = make_plan(solver);
    solver->is_planned = true;
    if (status != STATUS_OK) {
        solver_forget_plan(solver);
    }
    solver->setup_seconds += omp_get_wtime() - start;
    return status;
}

kw_status kw_solver_plan(kw_solver *solver) {
    REQUIRE(solver);
    RETURN_THREADED(solver, solver_plan(solver));
}

/* One solve, which may take several attempts with ever sturdier strategies. */
typedef struct {
    kw_solver *solver;
    krylov_outcome outcome; /* of the latest attempt */
    int attempts, steps;    /* that have ended */
    int64_t products;
    solve_counts counts;
    double seconds;
} solve_record;

static status_code counted_product(void *context, block x, block y) {
    solve_record *record = context;
    record->products++;
    return map_apply(operator_map(&record->solver->op), x, y);
}

static status_code counted_residual(void *context, block b, block x, double scale, block r,
                                    double *norm) {
    solve_record *record = context;
    record->products++;
    return operator_residual(&record->solver->op, b, x, scale, r, norm);
}

static status_code observe(void *context, int step, double residual) {
    const solve_record *record = context;
    kw_solver *solver = record->solver;
    if (step == 0 && record->attempts > 0) {
        return STATUS_OK;
    }
    report_append_real(&solver->report, "history", residual);
    if (solver->monitor &&
        solver->monitor(solver->monitor_context, "solve", record->steps + step, residual)) {
        return FAIL(STATUS_CANCELLED, "the solve was cancelled at step %d", record->steps + step);
    }
    return STATUS_OK;
}

static status_code attempt(solve_record *record, block b, block x, bool from_zero) {
    kw_solver *solver = record->solver;
    TRY(solver_plan(solver));
    linear_system system = {{counted_product, record}, solver->precond.map, counted_residual};
    int step_limit = direct_step_limit(&solver->request, &solver->strategy);
    krylov_goal goal = {.tolerance = solver->request.options.tol,
                        .max_steps = step_limit - record->steps,
                        .from_zero = from_zero,
                        .observe = observe,
                        .observer = record};
    solve_counts before = preconditioner_counts(&solver->precond);
    double start = omp_get_wtime();
    TRY(krylov_solve(&solver->krylov, &system, goal, b, x, &record->outcome));
    record->seconds += omp_get_wtime() - start;

    solve_counts after = preconditioner_counts(&solver->precond);
    record->counts.block_solves += after.block_solves - before.block_solves;
    record->counts.inner_steps += after.inner_steps - before.inner_steps;
    record->steps += record->outcome.steps;
    record->attempts++;
    return STATUS_OK;
}

static bool retreat(solve_record *record) {
    kw_solver *solver = record->solver;
    krylov_ending ending = record->outcome.ending;
    bool was_cut_short =
        ending == KRYLOV_OUT_OF_STEPS && record->steps < solver->strategy.max_steps;
    if ((ending != KRYLOV_STALLED && ending != KRYLOV_BROKE_DOWN && !was_cut_short) ||
        !strategy_retreat(&solver->request, &solver->strategy)) {
        return false;
    }
    solver_forget_plan(solver);
    return true;
}

status_code solver_report_cost(kw_solver *solver, double seconds) {
    kw_report *report = &solver->report;
    report_set_real(report, "seconds.setup", solver->setup_seconds);
    report_set_real(report, "seconds.solve", seconds);
    report_set_real(report, "seconds.total", solver->setup_seconds + seconds);
    report_set_real(report, "peak_mib", machine_peak_bytes() / MEBIBYTE);
    solver->setup_seconds = 0;
    return report_status(report);
}

static status_code report_solve(const solve_record *record, block x) {
    kw_solver *solver = record->solver;
    kw_report *report = &solver->report;
    TRY(solver_report_strategy(solver));
    report_set_boolean(report, "converged", record->outcome.ending == KRYLOV_CONVERGED);
    report_set_integer(report, "iterations", record->steps);
    report_set_real(report, "residual", record->outcome.residual);
    report_set_boolean(report, "fell_back", record->outcome.fell_back || record->attempts > 1);

    double start = omp_get_wtime();
    chaos_expansion u = {
        .basis = &solver->basis, .rows = x.rows, .stride = x.stride, .fields = x.data};
    chaos_decay decay;
    TRY(decay_measure(&u, &decay));
    report_set_decay(report, &decay);
    double seconds = record->seconds + omp_get_wtime() - start;

    report_set_integer(report, "work.operator_columns", record->products * x.columns);
    report_set_integer(report, "work.block_solves", record->counts.block_solves);
    report_set_integer(report, "work.inner_steps", record->counts.inner_steps);
    return solver_report_cost(solver, seconds);
}

static const char *advice_for(const kw_options *options, krylov_outcome outcome) {
    bool is_chosen = options->method != METHOD_AUTO || options->precond != PRECOND_AUTO;
    if (outcome.ending == KRYLOV_DIVERGED) {
        return "the random part is too strong for it; try method gmres or auto";
    }
    if (outcome.ending == KRYLOV_OUT_OF_STEPS) {
        return is_chosen ? "raise max-iter, or leave method and precond to auto"
                         : "raise max-iter, or try method gmres with precond mean-csl";
    }
    if (outcome.residual < 1e-10) {
        return "rounding allows no better on this system; raise tol";
    }
    return "the system may be singular or close to a resonance; try another wavenumber, absorbing "
           "faces if it has none, a larger tol, or method gmres with precond mean-csl";
}

status_code solver_verdict(const kw_solver *solver, krylov_outcome outcome) {
    static const char *const endings[] = {
        [KRYLOV_OUT_OF_STEPS] = "ran out of steps",
        [KRYLOV_STALLED] = "stalled",
        [KRYLOV_BROKE_DOWN] = "broke down",
        [KRYLOV_DIVERGED] = "diverges",
    };
    if (outcome.ending == KRYLOV_CONVERGED) {
        return STATUS_OK;
    }
    return FAIL(STATUS_NOT_CONVERGED,
                "not converged: method %s %s, with a residual of %.2e after %d steps for a "
                "tolerance of %g; %s",
                option_word("method", solver->strategy.method), endings[outcome.ending],
                outcome.residual, outcome.steps, solver->request.options.tol,
                advice_for(&solver->request.options, outcome));
}

/* Norms are sums of squares, which must neither overflow nor vanish. */
status_code solver_check_rhs(block b) {
    double norm = block_norm(b);
    bool usable = norm > 1e-100 && norm < 1e100;
    for (int64_t k = 0; norm == 0 && k < b.rows * b.columns; k++) {
        usable = *(const double complex *)block_at(b, k % b.rows, (int)(k / b.rows)) == 0;
        if (!usable) {
            break;
        }
    }
    return usable
               ? STATUS_OK
               : FAIL(STATUS_INVALID, "the right-hand side must be finite, and zero or of a norm "
                                      "from 1e-100 to 1e100; rescale the sources");
}

status_code solver_solve(kw_solver *solver, block b, block x, bool from_zero) {
    TRY(solver_check_rhs(b));
    solve_record record = {.solver = solver};
    report_remove(&solver->report, "converged");
    report_start_list(&solver->report, "history", KW_REAL_LIST);
    TRY(attempt(&record, b, x, from_zero));
    while (retreat(&record)) {
        TRY(attempt(&record, b, x, false));
    }
    TRY(report_solve(&record, x));
    record.outcome.steps = record.steps;
    return solver_verdict(solver, record.outcome);
}

static status_code solve_for_host(kw_solver *solver, const kw_complex *b_values, int64_t ldb,
                                  int b_columns, kw_complex *x_values, int64_t ldx,
                                  bool use_guess) {
    block b;
    block x;
    TRY(solver_view(solver, "b", b_values, ldb, b_columns, &b));
    TRY(solver_view(solver, "x", x_values, ldx, solver->op.p, &x));
    if (b.data == x.data) {
        return FAIL(STATUS_INVALID, "b and x must not overlap");
    }
    TRY(solver_use_full_rank(solver));
    if (!use_guess) {
        block_zero(x);
    }
    return solver_solve(solver, b, x, !use_guess);
}

kw_status kw_solver_solve(kw_solver *solver, const kw_complex *b, int64_t ldb, int b_columns,
                          kw_complex *x, int64_t ldx, int use_guess) {
    REQUIRE(solver);
    RETURN_THREADED(solver, solve_for_host(solver, b, ldb, b_columns, x, ldx, use_guess != 0));
}
