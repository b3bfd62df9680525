/* Applying one matrix, or the preconditioner, to a host's blocks. */
#include "api/solver.h"

#include <string.h>

static void conjugate(int64_t count, const double complex *from, double complex *to) {
    for (int64_t i = 0; i < count; i++) {
        to[i] = conj(from[i]);
    }
}

/* Sᴴ x = conj(S conj(x)) for a host's symmetric S. */
static status_code apply_spatial_adjoint(void *context, block x, block y) {
    kw_solver *solver = context;
    for (int j = 0; j < x.columns; j++) {
        block column = block_columns(y, (column_range){j, j + 1});
        conjugate(x.rows, block_at(x, 0, j), solver->spare_column);
        TRY(map_apply(solver->op.spatial, block_of(solver->spare_column, x.rows, 1, x.rows),
                      column));
        conjugate(x.rows, column.data, column.data);
    }
    return STATUS_OK;
}

static status_code make_adjoint(kw_solver *solver, kron_operator *op) {
    if (!solver->request.symmetric) {
        return FAIL(STATUS_INVALID, "AH needs a system whose spatial operator is symmetric");
    }
    if (!op->mean && !solver->spare_column) {
        ALLOCATE(&solver->memory, solver->spare_column, op->n);
    }
    op->conjugate = true;
    op->spatial = (block_map){apply_spatial_adjoint, solver};
    return STATUS_OK;
}

static status_code make_shifted(kw_solver *solver, kron_operator *op) {
    if (!op->mean) {
        return FAIL(STATUS_INVALID, "a host's system has no shifted Laplacian");
    }
    if (solver->shifted_mean.n == 0) {
        stencil shifted;
        TRY(stencil_shift(&solver->memory, op->mean, solver->request.options.beta, &shifted));
        solver->shifted_mean = shifted;
    }
    *op = operator_shifted(*op, &solver->shifted_mean);
    return STATUS_OK;
}

status_code solver_matrix(kw_solver *solver, const char *name, kron_operator *op) {
    TRY(solver_require_degree(solver));
    bool is_mean = strcmp(name, "A0") == 0 || strcmp(name, "M0") == 0;
    *op = is_mean ? operator_mean(solver->op) : solver->op;
    if (strcmp(name, "A") == 0 || strcmp(name, "A0") == 0) {
        return STATUS_OK;
    }
    if (strcmp(name, "M") == 0 || strcmp(name, "M0") == 0) {
        return make_shifted(solver, op);
    }
    if (strcmp(name, "AH") == 0) {
        return make_adjoint(solver, op);
    }
    return FAIL(STATUS_INVALID, "there is no matrix '%.40s'; choose A, AH, M, A0 or M0", name);
}

static status_code apply_to_host_blocks(const kw_solver *solver, block_map map, const kw_complex *x,
                                        int64_t ldx, kw_complex *y, int64_t ldy) {
    block from;
    block to;
    TRY(solver_view(solver, "x", x, ldx, solver->op.p, &from));
    TRY(solver_view(solver, "y", y, ldy, solver->op.p, &to));
    if (x == y) {
        return FAIL(STATUS_INVALID, "x and y must not overlap");
    }
    if (!map.apply) {
        block_assign(1, from, to);
        return STATUS_OK;
    }
    return map_apply(map, from, to);
}

static status_code apply(kw_solver *solver, const char *matrix, const kw_complex *x, int64_t ldx,
                         kw_complex *y, int64_t ldy) {
    kron_operator op;
    TRY(solver_matrix(solver, matrix, &op));
    return apply_to_host_blocks(solver, operator_map(&op), x, ldx, y, ldy);
}

kw_status kw_solver_apply(kw_solver *solver, const char *matrix, const kw_complex *x, int64_t ldx,
                          kw_complex *y, int64_t ldy) {
    REQUIRE(solver);
    REQUIRE(matrix);
    RETURN_THREADED(solver, apply(solver, matrix, x, ldx, y, ldy));
}

static status_code precondition(kw_solver *solver, const kw_complex *x, int64_t ldx, kw_complex *y,
                                int64_t ldy) {
    preconditioner *exact = &solver->exact_precond;
    if (!exact->map.apply) {
        status_code status = preconditioner_create(
            &solver->op, &solver->basis, strategy_exact_preconditioner(&solver->strategy), exact);
        if (status != STATUS_OK) {
            preconditioner_destroy(exact);
            return status;
        }
    }
    return apply_to_host_blocks(solver, exact->map, x, ldx, y, ldy);
}

kw_status kw_solver_precondition(kw_solver *solver, const kw_complex *x, int64_t ldx, kw_complex *y,
                                 int64_t ldy) {
    REQUIRE(solver);
    RETURN_THREADED(solver, precondition(solver, x, ldx, y, ldy));
}
