/* Describes a problem with the host's own arrays, solves it, and takes statistics.
 *
 *     cc own_arrays.c $(pkg-config --cflags --libs kronwave) */
#include <kronwave.h>

#include <stdio.h>
#include <stdlib.h>

enum { CELLS = 128, NODES = CELLS + 1, VARIABLES = 2, PROBE = 32 };

static void check(kw_status status) {
    if (status != KW_OK) {
        fprintf(stderr, "kronwave: %s\n", kw_last_error());
        exit(EXIT_FAILURE);
    }
}

/* k = 20 + 5x, give or take 2% everywhere and a normal multiple of x, on [0, 1]. */
static kw_problem *describe_problem(void) {
    double wavenumber[NODES], slope[NODES];
    for (int i = 0; i < NODES; i++) {
        slope[i] = (double)i / CELLS;
        wavenumber[i] = 20 + 5 * slope[i];
    }
    const int64_t cells[] = {CELLS};
    const double source[] = {0.5};
    kw_problem *problem;
    kw_law *normal;
    check(kw_law_create("normal", NULL, 0, &normal));
    check(kw_problem_create(1, cells, NULL, &problem));
    check(kw_problem_set_wavenumber(problem, wavenumber));
    check(kw_problem_add_relative(problem, "level", 0.02, NULL, NULL));
    check(kw_problem_add_mode(problem, "slope", slope, NULL, normal));
    check(kw_problem_add_point_source(problem, source, 1, 0));
    kw_law_destroy(normal);
    return problem;
}

int main(void) {
    kw_problem *problem = describe_problem();
    kw_options *options;
    kw_solver *solver;
    kw_result *result;
    check(kw_options_create(&options));
    check(kw_options_set(options, "degree", "5"));
    check(kw_solver_create(problem, options, &solver));
    check(kw_solver_run(solver, &result));

    kw_complex mean = kw_result_fields(result)[PROBE];
    double first[VARIABLES][NODES], total[VARIABLES][NODES];
    check(kw_result_sobol(result, first[0], total[0]));
    printf("residual: %.1e\n", kw_report_number(kw_result_report(result), "residual"));
    printf("mean: %.8f %+.8f\n", mean.re, mean.im);
    printf("total Sobol indices: %.6f %.6f\n", total[0][PROBE], total[1][PROBE]);

    kw_result_destroy(result);
    kw_solver_destroy(solver);
    kw_options_destroy(options);
    kw_problem_destroy(problem);
    return EXIT_SUCCESS;
}
