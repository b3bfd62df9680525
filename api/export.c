/* kw_solver_export: a matrix's entries, row by row. */
#include "api/solver.h"
#include "kron/entries.h"

#include <inttypes.h>

static status_code send_rows(arena *scratch, const kron_operator *op, kw_row_function receive,
                             void *context) {
    matrix_row row;
    TRY(entries_allocate(scratch, op, &row));
    for (int64_t k = 0; k < op->n * op->p; k++) {
        entries_of_row(op, k, &row);
        if (receive(context, k, row.count, row.columns, (const kw_complex *)row.values) != 0) {
            return FAIL(STATUS_CANCELLED, "the export was cancelled at row %" PRId64, k);
        }
    }
    return STATUS_OK;
}

static status_code export_matrix(kw_solver *solver, const char *matrix, kw_row_function receive,
                                 void *context) {
    if (!solver->op.mean) {
        return FAIL(STATUS_INVALID, "a host's system has no entries to export");
    }
    kron_operator op;
    TRY(solver_matrix(solver, matrix, &op));
    arena scratch = {0};
    status_code status = send_rows(&scratch, &op, receive, context);
    arena_free(&scratch);
    return status;
}

kw_status kw_solver_export(kw_solver *solver, const char *matrix, kw_row_function receive,
                           void *context) {
    REQUIRE(solver);
    REQUIRE(matrix);
    REQUIRE(receive);
    RETURN_THREADED(solver, export_matrix(solver, matrix, receive, context));
}
