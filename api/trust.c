#include "api/trust.h"

#include "kron/chaos/distance.h"

#include <math.h>

/* The top degree has not decayed if it holds more than this share of the solution's norm. */
static const double LARGEST_TOP_SHARE = 0.05;

/* Past this basis size, degree auto gives up after so many solves that do not halve the error. */
enum { PATIENT_BASIS_SIZE = 200, PATIENCE = 10 };

/* ---- Degree auto ----------------------------------------------------------------------------- */

/* The report of the last solve stands for the whole run. */
static status_code carry_over(const degree_search *search, kw_report *report) {
    static const char *const sums[] = {"seconds.setup",     "seconds.solve",
                                       "seconds.total",     "work.operator_columns",
                                       "work.block_solves", "work.inner_steps"};
    for (size_t k = 0; search->report && k < sizeof sums / sizeof *sums; k++) {
        double sum = kw_report_number(report, sums[k]) + kw_report_number(search->report, sums[k]);
        if (kw_report_type(report, sums[k]) == KW_INTEGER && isfinite(sum)) {
            report_set_integer(report, sums[k], (int64_t)sum);
        } else if (isfinite(sum)) {
            report_set_real(report, sums[k], sum);
        }
    }
    const kw_report *first = &search->solver->report;
    for (int64_t k = 0; k < kw_report_length(first, "warnings"); k++) {
        report_append_text(report, "warnings", "%s", kw_report_text(first, "warnings", k));
    }
    report_set_real(report, "budget_mib", kw_report_number(first, "budget_mib"));
    report_set_real(report, "accuracy", kw_report_number(first, "accuracy"));
    report_set_real(report, "truncation_error", search->error);
    return report_status(report);
}

/* The estimate is the change from the degree before. It holds both solutions' errors, which are
 * close to orthogonal, so it is above the newer one's even where the decay is slow; the top
 * degree's norm alone falls short several times there. A sudden drop is not believed: where u is
 * even in ξ, every other degree changes nothing. */
static void estimate_error(degree_search *search, double distance, const kw_report *next) {
    double change = distance == 0 ? 0 : distance / kw_report_number(next, "solution_norm");
    search->error = change < search->change / 100 ? search->change : change;
    search->change = change;
    search->solves_since_halved++;
    if (search->error < search->halved_error / 2) {
        search->halved_error = search->error;
        search->solves_since_halved = 0;
    }
}

status_code trust_note_solve(degree_search *search, double distance, kw_report *report) {
    if (search->report) {
        estimate_error(search, distance, report);
    }
    status_code status = carry_over(search, report);
    search->report = report;
    return status;
}

static status_code solve_from(const kw_solver *solver, const kw_result *last, kw_options options,
                              kw_result **next) {
    kw_solver *second;
    TRY(solver_create_beside(solver, result_bytes(last), &solver->problem, options, &second));
    kw_solver_set_monitor(second, solver->monitor, solver->monitor_context);
    status_code status = STATUS_OK;
    if (solver->request.host_blocks.apply) {
        status = (status_code)kw_solver_set_block_solver(second, solver->host_blocks.function,
                                                         solver->host_blocks.context);
    }
    if (status == STATUS_OK) {
        status = solver_run(second, last, next);
    }
    kw_solver_destroy(second);
    return status;
}

/* The context points to the result of the highest degree so far. */
static status_code replace_result(degree_search *search, kw_options options) {
    kw_result **last = search->context;
    kw_result *next = NULL;
    status_code status = solve_from(search->solver, *last, options, &next);
    if (!next) {
        return status;
    }
    double distance = 0;
    status_code kept =
        *last ? expansion_distance(&next->expansion, &(*last)->expansion, &distance) : STATUS_OK;
    if (kept == STATUS_OK) {
        kept = trust_note_solve(search, distance, &next->report);
    }
    kw_result_destroy(*last);
    *last = next;
    return kept == STATUS_OK ? status : kept;
}

static status_code advance(degree_search *search, int degree) {
    kw_options options = search->solver->request.options;
    options.degree = degree;
    /* A looser solve could accept its starting guess, and so report no change. */
    options.tol = fmin(options.tol, fmax(options_accuracy(&options) / 100, 1e-13));
    status_code status = search->solve(search, options);
    return status != STATUS_NOT_CONVERGED
               ? status
               : FAIL(status, "at degree %d: %s", degree, status_message());
}

static status_code give_up(const degree_search *search, const char *reason) {
    kw_report *report = search->report;
    report_set_boolean(report, "converged", false);
    TRY(report_status(report));
    return FAIL(STATUS_NOT_CONVERGED,
                "degree auto stopped at degree %d, with an estimated error of %.1e for an accuracy "
                "of %g: %s",
                (int)kw_report_number(report, "degree"), search->error,
                options_accuracy(&search->solver->request.options), reason);
}

status_code trust_raise_degree(degree_search *search) {
    search->change = search->error = search->halved_error = 1;
    double accuracy = options_accuracy(&search->solver->request.options);
    TRY(advance(search, 0));
    for (int degree = 1; !(search->error <= accuracy); degree += 1 + degree / 16) {
        if (search->solves_since_halved >= PATIENCE &&
            kw_report_number(search->report, "basis_size") > PATIENT_BASIS_SIZE) {
            return give_up(search, "the error hardly falls, as near a resonance; make the random "
                                   "part smaller or a face absorbing, or set the degree yourself");
        }
        status_code status = advance(search, degree);
        if (status == STATUS_INVALID) { /* past the budget, a limit, or what samples can carry */
            status_set_message("at degree %d, %s", degree, status_message());
            return give_up(search, status_message());
        }
        TRY(status);
    }
    return STATUS_OK;
}

/* ---- The run --------------------------------------------------------------------------------- */

status_code trust_warn_of_slow_decay(const chaos_basis *basis, kw_report *report) {
    const double *norms = kw_report_numbers(report, "degree_norm");
    double share = norms ? norms[basis->degree] / kw_report_number(report, "solution_norm") : 0;
    if (basis->variables > 0 && share > LARGEST_TOP_SHARE) {
        report_append_text(
            report, "warnings",
            "the top degree, %d, has not decayed: it holds %.0f%% of the solution's "
            "norm; raise the degree or set it to auto, or measure the error with check",
            basis->degree, 100 * share);
    }
    return report_status(report);
}

static status_code evaluate(const void *expansion, const double *xi, double complex *field) {
    return expansion_evaluate(expansion, xi, field);
}

static status_code run_and_judge(kw_solver *solver, kw_result **result) {
    const kw_options *options = &solver->request.options;
    if (options->degree == DEGREE_AUTO) {
        degree_search search = {.solver = solver, .solve = replace_result, .context = result};
        TRY(trust_raise_degree(&search));
    } else {
        TRY(solver_run(solver, NULL, result));
        TRY(trust_warn_of_slow_decay(&solver->basis, &(*result)->report));
    }
    if (options->check == 0) {
        return STATUS_OK;
    }
    solver_forget_plan(solver); /* its memory goes to the deterministic solves */
    solution_source solution = {evaluate, &(*result)->expansion, result_bytes(*result)};
    return trust_check(solver, solution, &(*result)->report);
}

status_code trust_run(kw_solver *solver, kw_result **result) {
    status_code status = run_and_judge(solver, result);
    if (status != STATUS_OK && status != STATUS_NOT_CONVERGED) {
        kw_result_destroy(*result);
        *result = NULL;
    }
    return status;
}
