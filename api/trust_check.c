#include "api/trust.h"

#include "kron/chaos/distance.h"
#include "kron/chaos/draw.h"

#include <math.h>

typedef struct {
    const kw_solver *solver;
    solution_source solution;
    kw_report *report;
    wave_problem realisation; /* borrows all from the solver's problem but its wavenumber */
    double complex *expanded;
    int draw;
    int compared;
    double error_sum, largest_error;
} comparison;

static int observe(void *context, const char *stage, int step, double residual) {
    (void)stage, (void)step;
    const comparison *c = context;
    return c->solver->monitor(c->solver->monitor_context, "check", c->draw + 1, residual);
}

static status_code solve_realisation(comparison *c, kw_result **exact) {
    const kw_options *given = &c->solver->request.options;
    kw_options options = options_or_defaults(NULL);
    options.degree = 0;
    options.tol = fmin(options.tol, given->tol);
    options.block_solver = given->block_solver;
    kw_solver *second;
    TRY(solver_create_beside(c->solver, c->solution.bytes, &c->realisation, options, &second));
    kw_solver_set_monitor(second, c->solver->monitor ? observe : NULL, c);
    status_code status = solver_run(second, NULL, exact);
    kw_solver_destroy(second);
    return status;
}

static status_code compare_at(comparison *c, const double *xi) {
    int64_t nodes = grid_node_count(&c->realisation.medium.grid);
    TRY(c->solution.evaluate(c->solution.context, xi, c->expanded));
    problem_realise(&c->solver->problem, xi, c->realisation.medium.wavenumber);
    kw_result *exact = NULL;
    status_code status = solve_realisation(c, &exact);
    if (status == STATUS_OK) {
        const double complex *field = exact->expansion.fields;
        double miss = squared_distance(nodes, field, c->expanded);
        double error = miss == 0 ? 0 : sqrt(miss / squared_distance(nodes, field, NULL));
        c->error_sum += error;
        c->largest_error = fmax(c->largest_error, error);
        c->compared++;
    }
    kw_result_destroy(exact);
    return status;
}

/* A draw that cannot be solved must not cost the user the result. */
static status_code compare_draws(arena *scratch, comparison *c) {
    const random_medium *medium = &c->solver->problem.medium;
    const kw_options *options = &c->solver->request.options;
    c->realisation.medium.variables = 0;
    ALLOCATE(scratch, c->realisation.medium.wavenumber, grid_node_count(&medium->grid));
    ALLOCATE(scratch, c->expanded, grid_node_count(&medium->grid));
    random_stream stream = {(uint64_t)options->seed};
    for (c->draw = 0; c->draw < options->check; c->draw++) {
        double xi[MAX_VARIABLES];
        draw_variables(&stream, medium->variables, medium->laws, xi);
        status_code status = compare_at(c, xi);
        if (status != STATUS_NOT_CONVERGED && status != STATUS_INVALID) {
            TRY(status);
        } else if (c->compared == c->draw) {
            report_append_text(c->report, "warnings",
                               "the check leaves out draws that it cannot solve, first draw %d: %s",
                               c->draw + 1, status_message());
        }
    }
    return STATUS_OK;
}

status_code trust_check(const kw_solver *solver, solution_source solution, kw_report *report) {
    double start = omp_get_wtime();
    comparison c = {
        .solver = solver, .solution = solution, .report = report, .realisation = solver->problem};
    arena scratch = {0};
    status_code status = compare_draws(&scratch, &c);
    arena_free(&scratch);
    TRY(status);

    if (c.compared > 0) {
        report_set_integer(report, "check.samples", c.compared);
        report_set_real(report, "check.mean_error", c.error_sum / c.compared);
        report_set_real(report, "check.max_error", c.largest_error);
    }
    double seconds = omp_get_wtime() - start;
    report_set_real(report, "seconds.check", seconds);
    report_set_real(report, "seconds.total", kw_report_number(report, "seconds.total") + seconds);
    report_set_real(report, "peak_mib", machine_peak_bytes() / MEBIBYTE);
    return report_status(report);
}
