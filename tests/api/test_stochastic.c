/* Whole solves with users' laws and regions, against an independent assembled solve and against
 * Gauss collocation of deterministic solves. */
#include "api/kronwave.h"
#include "tests/support/expect.h"

static kw_result *solve(const kw_problem *problem, const char *degree) {
    kw_options *options;
    kw_solver *solver;
    kw_result *result;
    expect_ok(kw_options_create(&options));
    expect_ok(kw_options_set(options, "degree", degree));
    expect_ok(kw_options_set(options, "tol", "1e-10"));
    expect_ok(kw_solver_create(problem, options, &solver));
    expect_ok(kw_solver_run(solver, &result));
    kw_solver_destroy(solver);
    kw_options_destroy(options);
    return result;
}

typedef struct {
    double norm;
    double point[3];
    double complex v0, v1;
    double variance_re, variance_im;
} reference;

static void expect_reference(kw_problem *problem, const char *degree, reference expected) {
    kw_result *result = solve(problem, degree);
    kw_result *value;
    double variance_re, variance_im;
    expect_ok(kw_result_at_points(result, 1, expected.point, &value));
    expect_ok(kw_result_variance(value, &variance_re, &variance_im));
    double complex v[2];
    expect_ok(kw_result_coefficient(value, 0, (kw_complex *)&v[0]));
    expect_ok(kw_result_coefficient(value, 1, (kw_complex *)&v[1]));
    expect_near(kw_report_number(kw_result_report(result), "solution_norm") / expected.norm, 1,
                1e-7);
    expect_near(v[0], expected.v0, 2e-7 * cabs(expected.v0));
    expect_near(v[1], expected.v1, 2e-7 * cabs(expected.v0));
    expect_near(variance_re / expected.variance_re, 1, 1e-6);
    expect_near(variance_im / expected.variance_im, 1, 1e-6);
    kw_result_destroy(value);
    kw_result_destroy(result);
    kw_problem_destroy(problem);
}

static void add_mode(kw_problem *problem, const double *mode, const char *kind,
                     const double *parameters, int count) {
    kw_law *law;
    expect_ok(kw_law_create(kind, parameters, count, &law));
    expect_ok(kw_problem_add_mode(problem, NULL, mode, NULL, law));
    kw_law_destroy(law);
}

static void mixed_laws_match_the_assembled_solve(void **state) {
    (void)state;
    double k[4][129];
    for (int i = 0; i <= 128; i++) {
        double x = i / 128.0;
        k[0][i] = 20;
        k[1][i] = 0.5 * sin(M_PI * x);
        k[2][i] = x;
        k[3][i] = 0.3 * (1 - x);
    }
    kw_problem *problem;
    expect_ok(kw_problem_create(1, (int64_t[]){128}, NULL, &problem));
    expect_ok(kw_problem_set_wavenumber(problem, k[0]));
    add_mode(problem, k[1], "normal", NULL, 0);
    add_mode(problem, k[2], "beta", (double[]){2, 5}, 2);
    add_mode(problem, k[3], "gamma", (double[]){3}, 1);
    expect_ok(kw_problem_add_point_source(problem, &(double){0.5}, 1, 0));
    expect_reference(problem, "4",
                     (reference){2.81793673e-01,
                                 {0.25},
                                 2.2571521e-02 + 9.2571183e-03 * I,
                                 -1.5191495e-03 + 2.3808273e-03 * I,
                                 3.911139e-06,
                                 8.792639e-06});
}

static void slabs_match_the_assembled_solve(void **state) {
    (void)state;
    static double k[33 * 33 * 33];
    for (int node = 0; node < COUNT_OF(k); node++) {
        int z = node / (33 * 33);
        k[node] = z < 8 ? 12 : z < 20 ? 6 : 9;
    }
    kw_problem *problem;
    expect_ok(kw_problem_create(3, (int64_t[]){32, 32, 32}, NULL, &problem));
    expect_ok(kw_problem_set_wavenumber(problem, k));
    const double edges[] = {0, 0.25, 0.625, 1};
    for (int l = 0; l < 3; l++) {
        const double region[] = {0, 1, 0, 1, edges[l], edges[l + 1]};
        expect_ok(kw_problem_add_relative(problem, NULL, 0.1, region, NULL));
    }
    expect_ok(kw_problem_add_point_source(problem, (double[]){0.5, 0.5, 0.5}, 1, 0));
    expect_reference(problem, "3",
                     (reference){3.41532363e+01,
                                 {0.25, 0.5, 0.75},
                                 -2.1639035e-01 + 1.2599566e-01 * I,
                                 -1.6101977e-03 + 2.2409115e-03 * I,
                                 2.800437e-04,
                                 8.628416e-04});
}

enum { NODES = 13 * 9, POINTS = 7 };

/* Gauss-Legendre for the uniform variable. The other variable takes each of its samples. */
static const double GAUSS[POINTS] = {
    -0.9491079123427585, -0.7415311855993945, -0.4058451513773972, 0,
    0.4058451513773972,  0.7415311855993945,  0.9491079123427585};
static const double WEIGHTS[POINTS] = {
    0.1294849661688697 / 2, 0.2797053914892766 / 2, 0.3818300505051189 / 2, 0.4179591836734694 / 2,
    0.3818300505051189 / 2, 0.2797053914892766 / 2, 0.1294849661688697 / 2};
static const double SAMPLES[POINTS] = {1, 1.3, 1.8, 2, 2.1, 2.6, 3};

/* Two overlapping modes, at one ξ, or random if that is NULL. */
static kw_result *solve_two_modes(const double *xi) {
    double k[3][NODES];
    for (int node = 0; node < NODES; node++) {
        k[1][node] = node % 13 < 7 ? 0.4 : 0;
        k[2][node] = 0.1 + 0.002 * node;
        k[0][node] = xi ? 3 + k[1][node] * xi[0] + k[2][node] * xi[1] : 3;
    }
    kw_problem *problem;
    expect_ok(kw_problem_create(2, (int64_t[]){12, 8}, (double[]){1.5, 1}, &problem));
    expect_ok(kw_problem_set_boundary(problem, "y_min", "dirichlet"));
    expect_ok(kw_problem_set_wavenumber(problem, k[0]));
    expect_ok(kw_problem_add_point_source(problem, (double[]){0.5, 0.5}, 1, 2));
    if (!xi) {
        add_mode(problem, k[1], "uniform", NULL, 0);
        add_mode(problem, k[2], "samples", SAMPLES, POINTS);
    }
    kw_result *result = solve(problem, xi ? "0" : "6");
    kw_problem_destroy(problem);
    return result;
}

typedef struct {
    double complex mean;
    double variance_re, variance_im;
    double explained[2]; /* the variance of E[u | ξ_l] */
} moments;

static double squared(double complex z) { return creal(z * conj(z)); }

static moments collocate(double complex u[POINTS][POINTS][NODES], int node) {
    moments found = {0};
    double complex given[2][POINTS] = {{0}};
    for (int a = 0; a < POINTS; a++) {
        for (int b = 0; b < POINTS; b++) {
            found.mean += WEIGHTS[a] * u[a][b][node] / POINTS;
            given[0][a] += u[a][b][node] / POINTS;
            given[1][b] += WEIGHTS[a] * u[a][b][node];
        }
    }
    for (int a = 0; a < POINTS; a++) {
        found.explained[0] += WEIGHTS[a] * squared(given[0][a] - found.mean);
        found.explained[1] += squared(given[1][a] - found.mean) / POINTS;
        for (int b = 0; b < POINTS; b++) {
            found.variance_re += WEIGHTS[a] * squared(creal(u[a][b][node] - found.mean)) / POINTS;
            found.variance_im += WEIGHTS[a] * squared(cimag(u[a][b][node] - found.mean)) / POINTS;
        }
    }
    return found;
}

static void moments_and_sobol_indices_match_collocation(void **state) {
    (void)state;
    static double complex u[POINTS][POINTS][NODES];
    for (int i = 0; i < POINTS * POINTS; i++) {
        kw_result *one = solve_two_modes((double[]){GAUSS[i / POINTS], SAMPLES[i % POINTS]});
        expect_ok(kw_result_coefficient(one, 0, (kw_complex *)u[i / POINTS][i % POINTS]));
        kw_result_destroy(one);
    }
    double complex mean[NODES];
    double of_re[NODES], of_im[NODES], first[2][NODES], total[2][NODES];
    kw_result *result = solve_two_modes(NULL);
    expect_ok(kw_result_coefficient(result, 0, (kw_complex *)mean));
    expect_ok(kw_result_variance(result, of_re, of_im));
    expect_ok(kw_result_sobol(result, *first, *total));
    kw_result_destroy(result);

    for (int node = 0; node < NODES; node++) {
        moments expected = collocate(u, node);
        double variance = expected.variance_re + expected.variance_im;
        expect_near(mean[node], expected.mean, 1e-8);
        expect_near(of_re[node], expected.variance_re, 1e-6 * variance);
        expect_near(of_im[node], expected.variance_im, 1e-6 * variance);
        for (int l = 0; l < 2; l++) { /* the first 13 nodes lie on the Dirichlet face */
            expect_near(first[l][node], node < 13 ? 0 : expected.explained[l] / variance, 1e-6);
            expect_near(total[l][node], node < 13 ? 0 : 1 - expected.explained[1 - l] / variance,
                        1e-6);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mixed_laws_match_the_assembled_solve),
        cmocka_unit_test(slabs_match_the_assembled_solve),
        cmocka_unit_test(moments_and_sobol_indices_match_collocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
