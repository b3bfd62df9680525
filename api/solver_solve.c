/* Planning, and solving on blocks. */
#include "api/retreat.h"
#include "api/solver_report.h"
#include "api/strategy_direct.h"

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
    bool was_reported = step == 0 && record->attempts > 0;
    return was_reported ? STATUS_OK
                        : solver_report_step(record->solver, record->steps + step, residual);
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

static status_code report_solve(const solve_record *record, block x) {
    kw_solver *solver = record->solver;
    double start = omp_get_wtime();
    chaos_expansion u = {
        .basis = &solver->basis, .rows = x.rows, .stride = x.stride, .fields = x.data};
    chaos_decay decay;
    TRY(decay_measure(&u, &decay));
    solve_summary summary = {.outcome = record->outcome,
                             .decay = &decay,
                             .operator_columns = record->products * x.columns,
                             .counts = record->counts,
                             .seconds = record->seconds + omp_get_wtime() - start};
    return solver_report_end(solver, &summary);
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
    solver_report_start(solver);
    TRY(attempt(&record, b, x, from_zero));
    while (retreat(&record)) {
        TRY(attempt(&record, b, x, false));
    }
    record.outcome.steps = record.steps;
    record.outcome.fell_back |= record.attempts > 1;
    TRY(report_solve(&record, x));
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
