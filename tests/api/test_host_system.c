/* A host's own discretisation, against its assembled matrix. */
#include "tests/support/host.h"

#include <string.h>

enum { N = RING_N, P = RING_P, UNKNOWNS = RING_UNKNOWNS, LD = N + 2 };

static kw_complex matrix[UNKNOWNS * UNKNOWNS];

static void check_product(kw_solver *solver, const char *name) {
    kw_complex x[UNKNOWNS], y[LD * P], expected[UNKNOWNS];
    host_fill(x, N, P, N, 1);
    for (int i = 0; i < UNKNOWNS; i++) {
        double complex sum = 0;
        for (int j = 0; j < UNKNOWNS; j++) {
            double complex entry = name[1] == 'H' ? conj(host_value(matrix[i * UNKNOWNS + j]))
                                                  : host_value(matrix[j * UNKNOWNS + i]);
            sum += entry * host_value(x[j]);
        }
        expected[i] = (kw_complex){creal(sum), cimag(sum)};
    }
    expect_ok(kw_solver_apply(solver, name, x, N, y, LD));
    expect_near(host_distance(y, LD, expected, N, N, P), 0, 1e-14);
}

static void products_match_the_matrix(void **state) {
    (void)state;
    host_ring ring = {0};
    kw_solver *solver = NULL;
    host_ring_assemble(&ring, matrix);
    expect_ok(host_ring_solver(&ring, "", &solver));
    check_product(solver, "A");
    check_product(solver, "AH");
    kw_solver_destroy(solver);
}

static void an_unsymmetric_system_has_no_adjoint(void **state) {
    (void)state;
    host_ring ring = {.drift = 0.1};
    kw_solver *solver = NULL;
    host_ring_assemble(&ring, matrix);
    expect_ok(host_ring_solver(&ring, "", &solver));
    check_product(solver, "A");
    kw_complex x[UNKNOWNS] = {{0, 0}}, y[UNKNOWNS];
    assert_int_equal(kw_solver_apply(solver, "AH", x, N, y, N), KW_INVALID);
    kw_solver_destroy(solver);
}

/* Returns the number of steps. */
static int check_solve(double drift, const char *settings, kw_block_function block_solver) {
    host_ring ring = {.drift = drift};
    kw_complex b[LD * P], x[LD * P], expected[UNKNOWNS];
    host_fill(b, N, P, LD, 2);
    host_fill(expected, N, P, N, 2);
    host_ring_assemble(&ring, matrix);
    host_dense_solve(UNKNOWNS, matrix, 1, expected, UNKNOWNS);

    kw_solver *solver = NULL;
    expect_ok(host_ring_solver(&ring, settings, &solver));
    if (block_solver) {
        expect_ok(kw_solver_set_block_solver(solver, block_solver, &ring));
    }
    expect_ok(kw_solver_solve(solver, b, LD, P, x, LD, 0));
    expect_near(host_distance(x, LD, expected, N, N, P), 0, 1e-6);
    int steps = (int)kw_report_number(kw_solver_report(solver), "iterations");
    kw_solver_destroy(solver);
    return steps;
}

static void solves_match_a_dense_solve(void **state) {
    (void)state;
    for (int unsymmetric = 0; unsymmetric <= 1; unsymmetric++) {
        double drift = 0.1 * unsymmetric;
        check_solve(drift, "", NULL);
        int chosen = check_solve(drift, "", host_ring_solve);
        int plain = check_solve(drift, "method=gmres precond=none", NULL);
        int mean = check_solve(drift, "method=gmres precond=mean", host_ring_solve);
        int sweep = check_solve(drift, "method=gmres precond=sweep", host_ring_solve);
        assert_true(sweep < mean && mean < plain && chosen < plain);
    }
    check_solve(0, "method=cocg precond=sweep", host_ring_solve);
}

static void a_failing_callback_fails_the_call(void **state) {
    (void)state;
    host_ring ring = {.failing = 1}, sound = {0};
    kw_complex b[UNKNOWNS], x[UNKNOWNS];
    host_fill(b, N, P, N, 3);
    kw_solver *solver = NULL;
    expect_ok(host_ring_solver(&ring, "", &solver));
    assert_int_equal(kw_solver_apply(solver, "A", b, N, x, N), KW_FAILED);
    assert_int_equal(kw_solver_solve(solver, b, N, P, x, N, 0), KW_FAILED);
    kw_solver_destroy(solver);

    expect_ok(host_ring_solver(&sound, "", &solver));
    expect_ok(kw_solver_set_block_solver(solver, host_ring_solve, &ring));
    assert_int_equal(kw_solver_solve(solver, b, N, P, x, N, 0), KW_FAILED);
    assert_non_null(strstr(kw_last_error(), "block solver"));
    ring.failing = 0;
    expect_ok(kw_solver_solve(solver, b, N, P, x, N, 0));
    kw_solver_destroy(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(products_match_the_matrix),
        cmocka_unit_test(an_unsymmetric_system_has_no_adjoint),
        cmocka_unit_test(solves_match_a_dense_solve),
        cmocka_unit_test(a_failing_callback_fails_the_call),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
