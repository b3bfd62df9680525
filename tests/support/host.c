#include "tests/support/host.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void zgesv_(const int *order, const int *count, kw_complex *matrix, const int *lda, int *pivots,
            kw_complex *block, const int *ldb, int *info);

const char *const HOST_METHODS[] = {
    "",
    "precond=sweep block-solver=factor precision=mixed",
    "precond=sweep block-solver=fft precision=mixed",
    "method=cocg precond=mean precision=double",
    "method=gmres precond=mean block-solver=fft",
    "method=gmres precond=csl side=left",
    "method=fgmres precond=mean-csl restart=8",
    "method=stationary",
    "method=direct",
    NULL,
};

static kw_status set_all(kw_options *options, const char *settings) {
    char name[32], value[32];
    kw_status status = KW_OK;
    for (int used; !status && sscanf(settings, " %31[^=]=%31s%n", name, value, &used) == 2;) {
        status = kw_options_set(options, name, value);
        settings += used;
    }
    return status;
}

kw_status host_options(const char *settings, kw_options **options) {
    kw_status status = kw_options_create(options);
    return status ? status : set_all(*options, settings);
}

kw_status host_wedge_solver(const char *settings, kw_solver **solver) {
    kw_options *options = NULL;
    kw_problem *problem = NULL;
    kw_status status = host_options("degree=2 cells=12,9 k=6,3,4", &options);
    status = status ? status : set_all(options, settings);
    status = status ? status : kw_problem_create_builtin("wedge", options, &problem);
    status = status ? status : kw_solver_create(problem, options, solver);
    kw_problem_destroy(problem);
    kw_options_destroy(options);
    return status;
}

void host_fill(kw_complex *block, int rows, int columns, int ld, unsigned seed) {
    for (int i = 0; i < ld * columns; i++) {
        block[i] = (kw_complex){NAN, NAN};
        if (i % ld < rows) {
            block[i].re = (double)rand_r(&seed) / RAND_MAX - 0.5;
            block[i].im = (double)rand_r(&seed) / RAND_MAX - 0.5;
        }
    }
}

void host_assert_padding_untouched(const kw_complex *block, int rows, int columns, int ld) {
    for (int i = 0; i < ld * columns; i++) {
        assert_true(i % ld < rows || (isnan(block[i].re) && isnan(block[i].im)));
    }
}

double host_distance(const kw_complex *a, int lda, const kw_complex *b, int ldb, int rows,
                     int columns) {
    double difference = 0, size = 0;
    for (int j = 0; j < columns; j++) {
        for (int i = 0; i < rows; i++) {
            double complex expected = host_value(b[j * ldb + i]);
            difference = hypot(difference, cabs(host_value(a[j * lda + i]) - expected));
            size = hypot(size, cabs(expected));
        }
    }
    return difference / size;
}

void host_dense_solve(int order, kw_complex *matrix, int count, kw_complex *block, int ld) {
    int pivots[RING_UNKNOWNS], info;
    assert_in_range(order, 1, RING_UNKNOWNS);
    zgesv_(&order, &count, matrix, &order, pivots, block, &ld, &info);
    assert_int_equal(info, 0);
}

/* ---- The ring -------------------------------------------------------------------------------- */

enum { RING_TERMS = 4, MOST_NONZEROS = RING_P * RING_P };
static const int RING_MOMENTS[RING_TERMS][2] = {{0, 1}, {0, 2}, {1, 2}, {2, 2}};

typedef struct {
    int64_t count;
    int32_t rows[MOST_NONZEROS], columns[MOST_NONZEROS];
    double values[MOST_NONZEROS];
    kw_complex diagonal[RING_N];
} ring_term;

static kw_complex ring_entry(const host_ring *ring, int i, int j) {
    if (i == j) {
        return (kw_complex){1 + 0.05 * i, -0.4};
    }
    double ahead = j == (i + 1) % RING_N, behind = i == (j + 1) % RING_N;
    return (kw_complex){(ring->drift - 1) * ahead - (ring->drift + 1) * behind, 0};
}

static kw_status ring_basis(kw_basis **basis) {
    kw_law *normal = NULL;
    kw_status status = kw_law_create("normal", NULL, 0, &normal);
    status = status ? status : kw_basis_create(2, (const kw_law *[]){NULL, normal}, 3, basis);
    kw_law_destroy(normal);
    return status;
}

static kw_status make_ring_term(const kw_basis *basis, int k, ring_term *term) {
    for (int i = 0; i < RING_N; i++) {
        term->diagonal[i] = (kw_complex){0.1 * sin(i + k) / (k + 1), 0.01 * cos(i * k)};
    }
    return kw_basis_moment(basis, RING_MOMENTS[k][0], RING_MOMENTS[k][1], &term->count, term->rows,
                           term->columns, term->values);
}

static int ring_apply(void *context, int count, const kw_complex *x, int64_t ldx, kw_complex *y,
                      int64_t ldy) {
    host_ring *ring = context;
    for (int column = 0; column < count; column++) {
        for (int i = 0; i < RING_N; i++) {
            double complex sum = 0;
            for (int j = 0; j < RING_N; j++) {
                sum += host_value(ring_entry(ring, i, j)) * host_value(x[column * ldx + j]);
            }
            y[column * ldy + i] = (kw_complex){creal(sum), cimag(sum)};
        }
    }
    return ring->failing;
}

int host_ring_solve(void *context, int count, const kw_complex *x, int64_t ldx, kw_complex *y,
                    int64_t ldy) {
    host_ring *ring = context;
    kw_complex block[RING_N * RING_N];
    for (int i = 0; i < RING_N * RING_N; i++) {
        block[i] = ring_entry(ring, i % RING_N, i / RING_N);
    }
    for (int column = 0; column < count; column++) {
        memcpy(y + column * ldy, x + column * ldx, RING_N * sizeof *y);
    }
    host_dense_solve(RING_N, block, count, y, (int)ldy);
    return ring->failing;
}

kw_status host_ring_solver(host_ring *ring, const char *settings, kw_solver **solver) {
    kw_options *options = NULL;
    kw_basis *basis = NULL;
    kw_system *system = NULL;
    kw_status status = host_options(settings, &options);
    status = status ? status : ring_basis(&basis);
    status = status ? status
                    : kw_system_create(basis, RING_N, ring_apply, ring, ring->drift == 0, &system);
    for (int k = 0; !status && k < RING_TERMS; k++) {
        ring_term term;
        status = make_ring_term(basis, k, &term);
        status = status ? status
                        : kw_system_add_term(system, term.count, term.rows, term.columns,
                                             term.values, term.diagonal);
    }
    status = status ? status : kw_solver_create_for_system(system, options, solver);
    kw_system_destroy(system);
    kw_basis_destroy(basis);
    kw_options_destroy(options);
    return status;
}

void host_ring_assemble(const host_ring *ring, kw_complex *matrix) {
    for (int i = 0; i < RING_UNKNOWNS * RING_UNKNOWNS; i++) {
        int row = i % RING_UNKNOWNS, column = i / RING_UNKNOWNS;
        int in_block = row / RING_N == column / RING_N;
        matrix[i] = in_block ? ring_entry(ring, row % RING_N, column % RING_N) : (kw_complex){0, 0};
    }
    kw_basis *basis = NULL;
    expect_ok(ring_basis(&basis));
    for (int k = 0; k < RING_TERMS; k++) {
        ring_term term;
        expect_ok(make_ring_term(basis, k, &term));
        for (int e = 0; e < term.count; e++) {
            for (int i = 0; i < RING_N; i++) {
                int row = term.rows[e] * RING_N + i, column = term.columns[e] * RING_N + i;
                matrix[column * RING_UNKNOWNS + row].re += term.values[e] * term.diagonal[i].re;
                matrix[column * RING_UNKNOWNS + row].im += term.values[e] * term.diagonal[i].im;
            }
        }
    }
    kw_basis_destroy(basis);
}
