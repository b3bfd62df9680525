/* What works on a matrix's entries, through the public header: direct, export and analyze. */
#include "api/kronwave.h"
#include "tests/support/expect.h"

enum { N = 17, P = 4, STRIDE = N + 3 };

/* The line, for which auto takes the direct method. */
static int make_solver(void **state) {
    kw_options *options;
    kw_problem *problem;
    expect_ok(kw_options_create(&options));
    expect_ok(kw_options_set(options, "k", "6"));
    expect_ok(kw_problem_create_builtin("line", options, &problem));
    expect_ok(kw_solver_create(problem, options, (kw_solver **)state));
    kw_problem_destroy(problem);
    kw_options_destroy(options);
    return 0;
}

static int destroy_solver(void **state) {
    kw_solver_destroy(*state);
    return 0;
}

static void fill(int seed, kw_complex *x) {
    for (int k = 0; k < STRIDE * P; k++) {
        x[k] = k % STRIDE < N ? (kw_complex){sin(seed + k * k), cos(seed * k)} : (kw_complex){0};
    }
}

static void expect_blocks_near(const kw_complex *x, const kw_complex *expected, double tolerance) {
    for (int k = 0; k < STRIDE * P; k++) {
        expect_near(x[k].re + I * x[k].im, expected[k].re + I * expected[k].im, tolerance);
    }
}

static void factors_serve_many_right_hand_sides(void **state) {
    kw_solver *solver = *state;
    for (int seed = 0; seed < 3; seed++) {
        kw_complex exact[STRIDE * P], b[STRIDE * P], x[STRIDE * P] = {0};
        fill(seed, exact);
        expect_ok(kw_solver_apply(solver, "A", exact, STRIDE, b, STRIDE));
        expect_ok(kw_solver_solve(solver, b, STRIDE, P, x, STRIDE, 0));
        expect_blocks_near(x, exact, 1e-12);
        const kw_report *report = kw_solver_report(solver);
        assert_string_equal(kw_report_text(report, "method", 0), "direct");
        assert_true(seed == 0 || kw_report_number(report, "seconds.setup") == 0);
    }
}

typedef struct {
    kw_complex x[STRIDE * P], y[STRIDE * P];
    int64_t last_row;
} row_product;

static int multiply_row(void *context, int64_t row, int64_t count, const int64_t *columns,
                        const kw_complex *values) {
    row_product *product = context;
    kw_complex *y = &product->y[row / N * STRIDE + row % N];
    for (int64_t e = 0; e < count; e++) {
        assert_true(e == 0 || columns[e] > columns[e - 1]);
        kw_complex x = product->x[columns[e] / N * STRIDE + columns[e] % N];
        y->re += values[e].re * x.re - values[e].im * x.im;
        y->im += values[e].re * x.im + values[e].im * x.re;
    }
    return row == product->last_row;
}

static void rows_are_those_of_each_matrix(void **state) {
    const char *const names[] = {"A", "AH", "M", "A0", "M0"};
    for (int k = 0; k < COUNT_OF(names); k++) {
        row_product product = {.last_row = -1};
        kw_complex applied[STRIDE * P] = {0};
        fill(k, product.x);
        expect_ok(kw_solver_export(*state, names[k], multiply_row, &product));
        expect_ok(kw_solver_apply(*state, names[k], product.x, STRIDE, applied, STRIDE));
        expect_blocks_near(product.y, applied, 1e-11);
    }
    row_product product = {.last_row = 5};
    expect_status(kw_solver_export(*state, "A", multiply_row, &product), KW_CANCELLED, "row 5");
}

static void topics_add_up_in_one_report(void **state) {
    const kw_report *report;
    expect_refusal(kw_solver_analyze(*state, "spectra", &report), "spectrum");
    expect_ok(kw_solver_analyze(*state, "spectrum", &report));
    expect_ok(kw_solver_analyze(*state, "condition", &report));
    assert_int_equal(kw_report_length(report, "spectrum.AMinv.im"), N * P);
    assert_true(kw_report_number(report, "condition.A") > 1);
}

static int never_called(void *context, int count, const kw_complex *x, int64_t ldx, kw_complex *y,
                        int64_t ldy) {
    (void)context, (void)count, (void)x, (void)ldx, (void)y, (void)ldy;
    return 1;
}

static void a_hosts_system_has_no_entries(void **state) {
    (void)state;
    kw_basis *basis;
    kw_system *system;
    kw_solver *solver;
    kw_options *options;
    const kw_report *report;
    expect_ok(kw_basis_create(1, NULL, 1, &basis));
    expect_ok(kw_system_create(basis, N, never_called, NULL, 1, &system));
    expect_ok(kw_options_create(&options));
    expect_ok(kw_solver_create_for_system(system, options, &solver));
    expect_refusal(kw_solver_analyze(solver, "bounds", &report), "no entries");
    expect_refusal(kw_solver_export(solver, "A", multiply_row, NULL), "no entries");
    kw_solver_destroy(solver);
    expect_ok(kw_options_set(options, "method", "direct"));
    expect_refusal(kw_solver_create_for_system(system, options, &solver), "host's system");
    kw_options_destroy(options);
    kw_system_destroy(system);
    kw_basis_destroy(basis);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(factors_serve_many_right_hand_sides),
        cmocka_unit_test(rows_are_those_of_each_matrix),
        cmocka_unit_test(topics_add_up_in_one_report),
        cmocka_unit_test(a_hosts_system_has_no_entries),
    };
    return cmocka_run_group_tests(tests, make_solver, destroy_solver);
}
