/* Settings that do not do what they seem to must not pass in silence. */
#include "tests/support/host.h"

#include <cblas.h>
#include <stdio.h>
#include <string.h>

/* The linker sends the library's two questions to OpenBLAS here. */
static int blas_build = OPENBLAS_OPENMP, blas_threads = 2;
// NOLINTBEGIN(bugprone-reserved-identifier): the linker fixes these names
int __wrap_openblas_get_parallel(void);
int __wrap_openblas_get_num_threads(void);
int __wrap_openblas_get_parallel(void) { return blas_build; }
int __wrap_openblas_get_num_threads(void) { return blas_threads; }
// NOLINTEND(bugprone-reserved-identifier)

static int warnings_about(const char *words, const char *settings) {
    kw_solver *solver;
    kw_result *result;
    expect_ok(host_wedge_solver(settings, &solver));
    expect_ok(kw_solver_run(solver, &result));
    const kw_report *report = kw_result_report(result);
    int count = 0;
    for (int64_t k = 0; k < kw_report_length(report, "warnings"); k++) {
        count += strstr(kw_report_text(report, "warnings", k), words) != NULL;
    }
    kw_result_destroy(result);
    kw_solver_destroy(solver);
    return count;
}

static void an_accuracy_needs_degree_auto(void **state) {
    (void)state;
    assert_int_equal(warnings_about("accuracy", "degree=2 accuracy=0.1"), 1);
    assert_int_equal(warnings_about("accuracy", "degree=auto accuracy=0.1"), 0);
    assert_int_equal(warnings_about("accuracy", "degree=2"), 0);
}

static void full_gmres_says_when_the_budget_makes_it_restart(void **state) {
    (void)state;
    const char *full = "method=gmres precond=mean cells=48 degree=3 threads=1 restart=0";
    char settings[128];
    kw_solver *solver;
    snprintf(settings, sizeof settings, "%s restart=5", full);
    expect_ok(host_wedge_solver(settings, &solver));
    double five_steps = kw_report_number(kw_solver_report(solver), "planned_mib");
    kw_solver_destroy(solver);

    snprintf(settings, sizeof settings, "%s memory=%.0fK", full, 1024 * five_steps);
    assert_int_equal(warnings_about("restarted", settings), 1);
    assert_int_equal(warnings_about("restarted", full), 0);
}

static void the_pthread_build_of_openblas_is_named_if_it_has_threads(void **state) {
    (void)state;
    assert_int_equal(warnings_about("OpenBLAS", ""), 0);
    blas_build = OPENBLAS_THREAD;
    assert_int_equal(warnings_about("OpenBLAS", ""), 1);
    blas_threads = 1;
    assert_int_equal(warnings_about("OpenBLAS", ""), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_accuracy_needs_degree_auto),
        cmocka_unit_test(full_gmres_says_when_the_budget_makes_it_restart),
        cmocka_unit_test(the_pthread_build_of_openblas_is_named_if_it_has_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
