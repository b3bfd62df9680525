/* Problems, bases and results through the public header, with made-up coefficients. */
#include "api/kronwave.h"
#include "tests/support/expect.h"

enum { NODES = 5 * 3 };

/* 4 × 2 cells of 0.5 × 0.5, with a beta variable and a random field of one term. */
static int create(void **state) {
    kw_problem *problem;
    kw_law *beta;
    double k[NODES];
    for (int node = 0; node < NODES; node++) {
        k[node] = 1;
    }
    expect_ok(kw_problem_create(2, (int64_t[]){4, 2}, (double[]){2, 1}, &problem));
    expect_ok(kw_problem_set_wavenumber(problem, k));
    expect_ok(kw_law_create("beta", (double[]){2, 5}, 2, &beta));
    expect_ok(kw_problem_add_relative(problem, "rock", 0.1, NULL, beta));
    kw_law_destroy(beta);
    expect_ok(kw_problem_add_karhunen_loeve(problem, "v1.2", "gaussian", (double[]){1e4, 1e4}, 0, 1,
                                            0.01, NULL, NULL));
    *state = problem;
    return 0;
}

static int destroy(void **state) {
    kw_problem_destroy(*state);
    return 0;
}

static void a_problem_reports_what_it_was_given(void **state) {
    kw_problem *problem = *state;
    expect_ok(kw_problem_set_boundary(problem, "y_min", "neumann"));
    expect_refusal(kw_problem_set_boundary(problem, "z_min", "neumann"), "unknown face");
    expect_ok(kw_problem_add_receiver(problem, (double[]){2, 0.25}));
    expect_refusal(kw_problem_add_receiver(problem, (double[]){0.25, 2}), "outside");
    const kw_report *report = kw_problem_report(problem);
    assert_string_equal(kw_report_text(report, "boundary", 2), "neumann");
    assert_string_equal(kw_report_text(report, "variables", 1), "v1.2_1");
    assert_int_equal(kw_report_length(report, "receivers"), 2);
    expect_near(kw_report_number(report, "kl.v1_2.variance_kept"), 1, 1e-7);
    expect_refusal(kw_problem_add_karhunen_loeve(problem, "v1_2", "gaussian", (double[]){1, 1}, 0,
                                                 1, 0.01, NULL, NULL),
                   "two random fields");
    int64_t count;
    expect_near(kw_law_parameters(kw_problem_law(problem, 0), &count)[1], 5, 0);
    assert_string_equal(kw_law_kind(kw_problem_law(problem, 1)), "uniform");
    assert_null(kw_problem_law(problem, 2));
}

static double bilinear(int field, double x, double y) { return field + x - 2 * y + 3 * x * y; }

static void points_are_interpolated_from_either_form(void **state) {
    kw_complex fields[3 * NODES];
    for (int i = 0; i < 3 * NODES; i++) {
        int row = i % NODES / 5;
        fields[i] = (kw_complex){bilinear(i / NODES, i % 5 * 0.5, row * 0.5), 0};
    }
    const kw_complex factor[] = {{1, 0}, {0, 0}, {0, 0}, {1, 0}, {-1, 0}, {2, 0}}; /* the same */
    const double points[] = {0.7, 0.1, 2, 1, 0, 0.6};
    for (int form = 0; form < 3; form++) {
        int count = form == 2 ? 1 : 3;
        kw_result *result, *values;
        expect_ok(kw_result_create(*state, 1, fields, form ? factor : NULL, form ? 2 : 0, &result));
        expect_refusal(kw_result_at_points(result, 1, (double[]){0, 1.1}, &values), "outside");
        expect_ok(kw_result_at_points(result, count, points, &values));
        kw_result_destroy(result);
        expect_near(kw_report_number(kw_result_report(values), "nodes"), count, 0);
        kw_complex found[3];
        expect_ok(kw_result_coefficient(values, 2, found));
        for (int i = 0; i < count; i++) {
            expect_near(found[i].re, bilinear(2, points[2 * i], points[2 * i + 1]), 1e-14);
        }
        expect_refusal(kw_result_coefficient(values, 3, found), "0 to 2");
        kw_result_destroy(values);
    }
}

static void inconsistent_sizes_are_refused(void **state) {
    const kw_complex fields[NODES] = {{0, 0}};
    kw_result *result;
    expect_refusal(kw_result_create(*state, -1, fields, NULL, 0, &result), "degree");
    expect_refusal(kw_result_create(*state, 1, fields, fields, 0, &result), "rank");
    expect_refusal(kw_result_create(*state, 1, fields, NULL, 2, &result), "3 coefficients");
    expect_refusal(kw_result_create(*state, 1, NULL, NULL, 0, &result), "fields is NULL");
    assert_null(result);
}

static void a_block_keeps_its_leading_dimension(void **state) {
    (void)state;
    const kw_complex x[] = {{1, 0}, {2, 0}, {NAN, NAN}, {3, 4}, {0, 5}};
    kw_basis *basis;
    kw_result *result;
    expect_ok(kw_basis_create(1, NULL, 1, &basis));
    int64_t count;
    int32_t rows[2], columns[2];
    double values[2];
    expect_ok(kw_basis_moment(basis, 1, 1, &count, rows, columns, values));
    assert_true(count == 2 && rows[1] == 1 && columns[1] == 1);
    expect_near(values[1], 0.6, 1e-15); /* E[3ξ⁴] */
    expect_refusal(kw_basis_moment(basis, 0, 2, &count, NULL, NULL, NULL), "from 0 to 1");
    expect_refusal(kw_result_create_for_block(basis, 2, x, 1, &result), "ldx");
    expect_ok(kw_result_create_for_block(basis, 2, x, 3, &result));
    kw_basis_destroy(basis);
    expect_ok(kw_result_variance(result, NULL, values));
    assert_true(values[0] == 16 && values[1] == 25);
    kw_result *none;
    expect_refusal(kw_result_at_points(result, 1, values, &none), "no grid");
    kw_result_destroy(result);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_problem_reports_what_it_was_given, create, destroy),
        cmocka_unit_test_setup_teardown(points_are_interpolated_from_either_form, create, destroy),
        cmocka_unit_test_setup_teardown(inconsistent_sizes_are_refused, create, destroy),
        cmocka_unit_test(a_block_keeps_its_leading_dimension),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
