/* Whole solves against analytic solutions, and against themselves. */
#include "api/kronwave.h"
#include "tests/support/expect.h"

static kw_result *solved(const kw_problem *problem, const char *const *words) {
    kw_options *options;
    kw_solver *solver;
    kw_result *result;
    expect_ok(kw_options_create(&options));
    for (; *words; words += 2) {
        expect_ok(kw_options_set(options, words[0], words[1]));
    }
    expect_ok(kw_solver_create(problem, options, &solver));
    expect_ok(kw_solver_run(solver, &result));
    kw_solver_destroy(solver);
    kw_options_destroy(options);
    return result;
}

/* A product over the axes of g, which is 0 with no slope at t = 1 and has g' = -ik g at t = 0. So
 * it meets an absorbing low face, and a Dirichlet or a Neumann high face. */
static const double K = 6;

static double complex g(double t) { return (1 - t) * (1 - t) * cexp((2 - I * K) * t); }

static double complex g_second_derivative(double t) {
    double complex c = 2 - I * K;
    return (2 - 4 * c * (1 - t) + c * c * (1 - t) * (1 - t)) * cexp(c * t);
}

static double error_on_grid(int dimension, int refinement) {
    const int64_t cells[] = {6 * refinement, 5 * refinement, 4 * refinement};
    static const char *const high_faces[][2] = {
        {"x_max", "neumann"}, {"y_max", "dirichlet"}, {"z_max", "absorbing"}};
    kw_problem *problem;
    expect_ok(kw_problem_create(dimension, cells, NULL, &problem));
    int64_t nodes = 1;
    for (int axis = 0; axis < dimension && axis < 3; axis++) {
        expect_ok(kw_problem_set_boundary(problem, high_faces[axis][0], high_faces[axis][1]));
        nodes *= cells[axis] + 1;
    }
    double *k = test_calloc((size_t)nodes, sizeof *k);
    double complex *u = test_calloc((size_t)nodes, sizeof *u);
    double complex *f = test_calloc((size_t)nodes, sizeof *f);
    for (int64_t at = 0; at < nodes; at++) {
        double complex laplacian = 0;
        int64_t rest = at;
        k[at] = K;
        u[at] = 1;
        for (int axis = 0; axis < dimension && axis < 3; rest /= cells[axis++] + 1) {
            double t = (double)(rest % (cells[axis] + 1)) / (double)cells[axis];
            laplacian = laplacian * g(t) + u[at] * g_second_derivative(t);
            u[at] *= g(t);
        }
        f[at] = -laplacian - K * K * u[at];
    }
    expect_ok(kw_problem_set_wavenumber(problem, k));
    expect_ok(kw_problem_add_source_field(problem, (const kw_complex *)f));

    kw_result *result = solved(problem, (const char *[]){NULL});
    const double complex *computed = (const double complex *)kw_result_fields(result);
    double error = 0;
    for (int64_t at = 0; at < nodes; at++) {
        error = fmax(error, cabs(computed[at] - u[at]));
    }
    kw_result_destroy(result);
    kw_problem_destroy(problem);
    test_free(k);
    test_free(u);
    test_free(f);
    return error;
}

static void the_error_is_of_second_order_in_each_dimension(void **state) {
    (void)state;
    for (int dimension = 1; dimension <= 3; dimension++) {
        expect_near(error_on_grid(dimension, 3) / error_on_grid(dimension, 6), 4, 0.15);
    }
}

static kw_result *solved_wedge(const char *theta, const char *const *words) {
    kw_options *options;
    kw_problem *problem;
    expect_ok(kw_options_create(&options));
    expect_ok(kw_options_set(options, "cells", "48"));
    expect_ok(kw_options_set(options, "theta", theta));
    expect_ok(kw_problem_create_builtin("wedge", options, &problem));
    kw_result *result = solved(problem, words);
    kw_problem_destroy(problem);
    kw_options_destroy(options);
    return result;
}

static void mixed_precision_reaches_1e_12_with_the_same_bits_each_time(void **state) {
    (void)state;
    for (int fft = 0; fft < 2; fft++) {
        const char *words[] = {
            "degree",  "4", "tol", "1e-12", "block-solver", fft ? "fft" : "factor",
            "threads", "3", NULL};
        kw_result *first = solved_wedge("0.1", words);
        kw_result *second = solved_wedge("0.1", words);
        assert_string_equal(kw_report_text(kw_result_report(first), "precision", 0), "mixed");
        assert_memory_equal(kw_result_fields(first), kw_result_fields(second),
                            sizeof(kw_complex) * 49 * 49 * 35);
        kw_result_destroy(first);
        kw_result_destroy(second);
    }
}

static void a_sweep_that_amplifies_is_given_a_shift(void **state) {
    (void)state;
    kw_result *result = solved_wedge("0.5", (const char *[]){"degree", "4", NULL});
    const kw_report *report = kw_result_report(result);
    expect_near(kw_report_number(report, "shift"), 0.5, 1e-12);
    assert_in_range(kw_report_number(report, "iterations"), 1, 80);
    kw_result_destroy(result);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_error_is_of_second_order_in_each_dimension),
        cmocka_unit_test(mixed_precision_reaches_1e_12_with_the_same_bits_each_time),
        cmocka_unit_test(a_sweep_that_amplifies_is_given_a_shift),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
