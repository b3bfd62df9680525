#include "api/result.h"

#include "api/problem.h"
#include "api/status.h"

#include <cblas.h>
#include <inttypes.h>
#include <string.h>

/* Leaves a result to destroy, or NULL, even if it fails. */
static status_code begin(int variables, const random_law *laws, int degree, int64_t rows,
                         kw_result **result) {
    arena memory = {0};
    *result = arena_allocate(&memory, 1, sizeof **result);
    kw_result *made = *result;
    if (!made) {
        return STATUS_OUT_OF_MEMORY;
    }
    made->memory = memory;
    TRY(basis_create(&made->memory, variables, laws, degree, &made->basis.chaos));
    made->expansion = (chaos_expansion){.basis = &made->basis.chaos, .rows = rows, .stride = rows};
    report_set_integer(&made->report, "nodes", rows);
    report_set_integer(&made->report, "basis_size", made->basis.chaos.size);
    report_set_integer(&made->report, "degree", degree);
    report_set_integer(&made->report, "variables", variables);
    return report_status(&made->report);
}

static status_code finish(status_code status, kw_result **result) {
    if (status != STATUS_OK) {
        kw_result_destroy(*result);
        *result = NULL;
    }
    return status;
}

status_code result_create(const random_medium *medium, int degree, kw_result **result) {
    int64_t nodes = grid_node_count(&medium->grid);
    TRY(finish(begin(medium->variables, medium->laws, degree, nodes, result), result));
    (*result)->grid = medium->grid;
    return STATUS_OK;
}

status_code result_set_fields(kw_result *result, const double complex *fields,
                              const double complex *factor, int rank) {
    result->expansion.fields = fields;
    result->expansion.factor = factor;
    result->expansion.rank = factor ? rank : 0;
    if (factor) {
        report_set_integer(&result->report, "rank", rank);
    }
    return report_status(&result->report);
}

double result_bytes(const kw_result *result) {
    if (!result) {
        return 0;
    }
    const chaos_expansion *u = &result->expansion;
    double rows = (double)u->rows;
    double p = u->basis->size;
    return sizeof(double complex) * (u->factor ? (rows + p) * u->rank : rows * p);
}

void report_set_decay(kw_report *report, const chaos_decay *decay) {
    report_set_real(report, "solution_norm", decay->norm);
    report_set_real_list(report, "degree_max", decay->degree + 1, decay->degree_max);
    report_set_real_list(report, "degree_norm", decay->degree + 1, decay->degree_norm);
}

static status_code wrap(const kw_problem *problem, int degree, const kw_complex *fields,
                        const kw_complex *factor, int rank, kw_result **result) {
    if (factor && (rank < 1 || rank > MAX_BASIS_SIZE)) {
        return FAIL(STATUS_INVALID, "the rank of a factored result must be from 1 to %d, not %d",
                    MAX_BASIS_SIZE, rank);
    }
    TRY(result_create(&problem->wave.medium, degree, result));
    int p = (*result)->basis.chaos.size;
    if (!factor && rank != 0 && rank != p) {
        return FAIL(STATUS_INVALID,
                    "there are %d fields and no chaos factor, but degree %d in %d variables has %d "
                    "coefficients",
                    rank, degree, problem->wave.medium.variables, p);
    }
    return result_set_fields(*result, (const double complex *)fields,
                             (const double complex *)factor, rank);
}

kw_status kw_result_create(const kw_problem *problem, int degree, const kw_complex *fields,
                           const kw_complex *chaos_factor, int rank, kw_result **result) {
    REQUIRE(result);
    *result = NULL;
    REQUIRE(problem);
    REQUIRE(fields);
    return public_status(finish(wrap(problem, degree, fields, chaos_factor, rank, result), result));
}

static status_code wrap_block(const chaos_basis *basis, int64_t n, const kw_complex *x, int64_t ldx,
                              kw_result **result) {
    if (n < 1 || ldx < n || ldx > MAX_NODES) {
        return FAIL(STATUS_INVALID,
                    "a block needs 1 <= n <= ldx <= %d, not n = %" PRId64 " and ldx = %" PRId64,
                    MAX_NODES, n, ldx);
    }
    TRY(begin(basis->variables, basis->laws, basis->degree, n, result));
    (*result)->expansion.stride = ldx;
    return result_set_fields(*result, (const double complex *)x, NULL, 0);
}

kw_status kw_result_create_for_block(const kw_basis *basis, int64_t n, const kw_complex *x,
                                     int64_t ldx, kw_result **result) {
    REQUIRE(result);
    *result = NULL;
    REQUIRE(basis);
    REQUIRE(x);
    return public_status(finish(wrap_block(&basis->chaos, n, x, ldx, result), result));
}

/* Adds one point's value in each of `columns` fields to `values`, which has stride `count`. */
static void interpolate(const kw_result *result, const double *position, int columns, int64_t count,
                        double complex *values) {
    const box_grid *grid = &result->grid;
    for (int corner = 0; corner < 1 << grid->dimension; corner++) {
        double weight = 1;
        int64_t node = 0;
        for (int axis = grid->dimension - 1; axis >= 0; axis--) {
            int64_t below = (int64_t)position[axis];
            double fraction = position[axis] - (double)below;
            int above = corner >> axis & 1;
            weight *= above ? fraction : 1 - fraction;
            node = node * (grid->cells[axis] + 1) + below + above;
        }
        /* A corner past the last node has no weight. */
        for (int j = 0; weight > 0 && j < columns; j++) {
            values[j * count] +=
                weight * result->expansion.fields[j * result->expansion.stride + node];
        }
    }
}

/* Gives `values`, whose fields belong to the factor of `u`, its own copy of that factor. For a few
 * points, the product of the two is smaller. */
static status_code attach_factor(const chaos_expansion *u, const double complex *fields,
                                 kw_result *values) {
    int count = (int)values->expansion.rows;
    int p = u->basis->size;
    double complex *kept;
    ALLOCATE(&values->memory, kept, (int64_t)(count < u->rank ? count : u->rank) * p);
    if (count >= u->rank) {
        memcpy(kept, u->factor, (size_t)u->rank * (size_t)p * sizeof *kept);
        return result_set_fields(values, fields, kept, u->rank);
    }
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, count, p, u->rank, &(double complex){1},
                fields, count, u->factor, u->rank, &(double complex){0}, kept, count);
    return result_set_fields(values, kept, NULL, 0);
}

static status_code take_points(const kw_result *result, int64_t count, const double *points,
                               kw_result **values) {
    const chaos_expansion *u = &result->expansion;
    if (result->grid.dimension == 0) {
        return FAIL(STATUS_INVALID, "this result has no grid to take points from");
    }
    if (count < 1 || count > MAX_NODES) {
        return FAIL(STATUS_INVALID, "the number of points must be from 1 to %d, not %" PRId64,
                    MAX_NODES, count);
    }
    TRY(begin(u->basis->variables, u->basis->laws, u->basis->degree, count, values));
    int columns = u->factor ? u->rank : u->basis->size;
    double complex *fields;
    ALLOCATE(&(*values)->memory, fields, count * columns);
    for (int64_t i = 0; i < count; i++) {
        double position[MAX_DIMENSION];
        TRY(locate_point(&result->grid, "point", points + i * result->grid.dimension, position));
        interpolate(result, position, columns, count, fields + i);
    }
    return u->factor ? attach_factor(u, fields, *values)
                     : result_set_fields(*values, fields, NULL, 0);
}

kw_status kw_result_at_points(const kw_result *result, int64_t count, const double *points,
                              kw_result **values) {
    REQUIRE(values);
    *values = NULL;
    REQUIRE(result);
    REQUIRE(points);
    return public_status(finish(take_points(result, count, points, values), values));
}

void kw_result_destroy(kw_result *result) {
    if (result) {
        report_free(&result->report);
        arena_free(&result->memory);
    }
}

const kw_report *kw_result_report(const kw_result *result) {
    return result ? &result->report : NULL;
}

const kw_basis *kw_result_basis(const kw_result *result) { return result ? &result->basis : NULL; }

const kw_complex *kw_result_fields(const kw_result *result) {
    return result ? (const kw_complex *)result->expansion.fields : NULL;
}

const kw_complex *kw_result_chaos_factor(const kw_result *result) {
    return result ? (const kw_complex *)result->expansion.factor : NULL;
}
