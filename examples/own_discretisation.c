/* Brings the host's own discretisation and block solver: linear elements with a lumped mass on a
 * graded mesh, for -u'' - k²u = 1 with u(0) = u(1) = 0 and k = k₀ + ξ k₁.
 *
 *     cc own_discretisation.c $(pkg-config --cflags --libs kronwave) */
#include <kronwave.h>

#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 199, DEGREE = 8, P = DEGREE + 1 };
static const double k0 = 4.5, k1 = 0.4;

/* The mean block S is tridiagonal. Unknowns i - 1 and i are coupled by side[i]. */
typedef struct {
    double mass[N], diagonal[N], side[N + 1];
} discretisation;

static void check(kw_status status) {
    if (status != KW_OK) {
        fprintf(stderr, "kronwave: %s\n", kw_last_error());
        exit(EXIT_FAILURE);
    }
}

static double node(int i) {
    double t = (double)i / (N + 1);
    return t * (1 + t) / 2;
}

static void assemble(discretisation *s) {
    for (int i = 0; i <= N; i++) {
        s->side[i] = -1 / (node(i + 1) - node(i));
    }
    for (int i = 0; i < N; i++) {
        s->mass[i] = (node(i + 2) - node(i)) / 2;
        s->diagonal[i] = -s->side[i] - s->side[i + 1] - k0 * k0 * s->mass[i];
    }
}

static int apply_block(void *context, int count, const kw_complex *in, int64_t ldx, kw_complex *out,
                       int64_t ldy) {
    const discretisation *s = context;
    for (int j = 0; j < count; j++) {
        const double complex *x = (const double complex *)(in + j * ldx);
        double complex *y = (double complex *)(out + j * ldy);
        for (int i = 0; i < N; i++) {
            y[i] = s->diagonal[i] * x[i] + (i > 0 ? s->side[i] * x[i - 1] : 0) +
                   (i < N - 1 ? s->side[i + 1] * x[i + 1] : 0);
        }
    }
    return 0;
}

static int solve_block(void *context, int count, const kw_complex *in, int64_t ldx, kw_complex *out,
                       int64_t ldy) {
    const discretisation *s = context;
    double pivot[N];
    for (int j = 0; j < count; j++) {
        const double complex *x = (const double complex *)(in + j * ldx);
        double complex *y = (double complex *)(out + j * ldy);
        for (int i = 0; i < N; i++) {
            pivot[i] = s->diagonal[i] - (i > 0 ? s->side[i] * s->side[i] / pivot[i - 1] : 0);
            y[i] = (x[i] - (i > 0 ? s->side[i] * y[i - 1] : 0)) / pivot[i];
        }
        for (int i = N - 2; i >= 0; i--) {
            y[i] -= s->side[i + 1] / pivot[i] * y[i + 1];
        }
    }
    return 0;
}

/* Adds G_ab ⊗ (factor · mass). */
static void add_term(kw_system *system, const kw_basis *basis, int a, int b, double factor,
                     const discretisation *s) {
    int64_t count;
    int32_t rows[P * P], columns[P * P];
    double values[P * P];
    kw_complex diagonal[N];
    for (int i = 0; i < N; i++) {
        diagonal[i] = (kw_complex){factor * s->mass[i], 0};
    }
    check(kw_basis_moment(basis, a, b, &count, rows, columns, values));
    check(kw_system_add_term(system, count, rows, columns, values, diagonal));
}

int main(void) {
    discretisation s;
    assemble(&s);

    /* k² = k₀² + 2 k₀ k₁ ξ + k₁² ξ², and S has the first of the three. */
    kw_basis *basis;
    kw_system *system;
    check(kw_basis_create(1, NULL, DEGREE, &basis));
    check(kw_system_create(basis, N, apply_block, &s, 1, &system));
    add_term(system, basis, 0, 1, -2 * k0 * k1, &s);
    add_term(system, basis, 1, 1, -k1 * k1, &s);

    kw_complex load[N], x[P * N];
    for (int i = 0; i < N; i++) {
        load[i] = (kw_complex){s.mass[i], 0};
    }
    kw_solver *solver;
    check(kw_solver_create_for_system(system, NULL, &solver));
    check(kw_solver_set_block_solver(solver, solve_block, &s));
    check(kw_solver_solve(solver, load, N, 1, x, N, 0));

    kw_result *result;
    double variance_re[N], variance_im[N];
    check(kw_result_create_for_block(basis, N, x, N, &result));
    check(kw_result_variance(result, variance_re, variance_im));
    printf("x: %g\n", node(N / 2 + 1));
    printf("mean: %.6e\n", x[N / 2].re);
    printf("variance: %.6e\n", variance_re[N / 2]);

    kw_result_destroy(result);
    kw_solver_destroy(solver);
    kw_system_destroy(system);
    kw_basis_destroy(basis);
    return EXIT_SUCCESS;
}
