/* From a solver's own problem to a result. */
#include "api/solver_report.h"
#include "api/trust.h"

#include <string.h>

static status_code require_problem(const kw_solver *solver) {
    return solver->rhs ? STATUS_OK
                       : FAIL(STATUS_INVALID, "a host's system has no sources of its own; give "
                                              "kw_solver_solve the right-hand side");
}

static status_code copy_rhs(const kw_solver *solver, kw_complex *b) {
    TRY(require_problem(solver));
    TRY(solver_require_degree(solver));
    memcpy(b, solver->rhs, (size_t)solver->op.n * sizeof *b);
    return STATUS_OK;
}

kw_status kw_solver_rhs(const kw_solver *solver, kw_complex *b) {
    REQUIRE(solver);
    REQUIRE(b);
    return public_status(copy_rhs(solver, b));
}

/* Starts X from a result of a lower degree, whose polynomials are the leading ones. */
static void copy_guess(const box_grid *grid, const chaos_expansion *guess, block x) {
    int64_t length = grid_extent(grid, 0);
#pragma omp parallel for schedule(static)
    for (int j = 0; j < guess->basis->size; j++) {
        for (int64_t line = 0; line < x.rows; line += length) {
            memcpy(block_at(x, line, j),
                   guess->fields + j * guess->stride + grid_node_of(grid, line),
                   (size_t)length * sizeof *guess->fields);
        }
    }
}

/* The solution is computed where the result keeps it, each column at the start of its field. */
static status_code solve_into(kw_solver *solver, const kw_result *guess, kw_result *result) {
    const kron_operator *op = &solver->op;
    const box_grid *grid = &op->mean->grid;
    int64_t nodes = grid_node_count(grid);
    double complex *fields;
    ALLOCATE(&result->memory, fields, nodes * op->p);
    block x = block_of(fields, op->n, op->p, nodes);
    bool from_zero = !guess || guess->expansion.factor;
    if (!from_zero) {
        copy_guess(grid, &guess->expansion, x);
    }
    status_code status = solver_solve(solver, block_of(solver->rhs, op->n, 1, op->n), x, from_zero);
    if (status != STATUS_OK && status != STATUS_NOT_CONVERGED) {
        return status;
    }
#pragma omp parallel for schedule(static) if (nodes > op->n)
    for (int j = 0; j < op->p; j++) {
        grid_spread(grid, fields + j * nodes);
    }
    report_copy(&result->report, &solver->report);
    solver_warn_of_restarts(solver, &result->report);
    TRY(result_set_fields(result, fields, NULL, 0));
    return status;
}

status_code solver_run(kw_solver *solver, const kw_result *guess, kw_result **result) {
    TRY(result_create(&solver->problem.medium, solver->basis.degree, result));
    status_code status = STATUS_OK;
    if (solver->strategy.method == METHOD_LOWRANK) {
        status = solver_run_lowrank(solver, *result);
    }
    if (solver->strategy.method != METHOD_LOWRANK && status == STATUS_OK) {
        status = solve_into(solver, guess, *result);
    }
    if (status != STATUS_OK && status != STATUS_NOT_CONVERGED) {
        kw_result_destroy(*result);
        *result = NULL;
    }
    return status;
}

kw_status kw_solver_run(kw_solver *solver, kw_result **result) {
    REQUIRE(result);
    *result = NULL;
    REQUIRE(solver);
    if (require_problem(solver) != STATUS_OK) {
        return KW_INVALID;
    }
    RETURN_THREADED(solver, trust_run(solver, result));
}
