#include "api/trust.h"

#include "kron/chaos/distance.h"

#include <math.h>

/* The top degree has not decayed if it holds more than this share of the solution's norm. */
static const double LARGEST_TOP_SHARE = 0.05;

/* Past this basis size, degree auto gives up after so many solves that do not halve the error. */
enum { PATIENT_BASIS_SIZE = 200, PATIENCE = 10 };

/* ---- Degree auto ----------------------------------------------------------------------------- */

typedef struct {
    const kw_solver *solver;
    kw_result *result; /* of the highest degree so far */
    double change;     /* from the degree before it, relative to its norm */
    double error;      /* its estimated relative truncation error */
    double halved_error;
    int solves_since_halved;
} degree_search;

/* The report of the last solve stands for the whole run. */
static status_code carry_over(const degree_search *search, kw_report *report) {
    static const char *const sums[] = {"seconds.setup",     "seconds.solve",
                                       "seconds.total",     "work.operator_columns",
                                       "work.block_solves", "work.inner_steps"};
    for (size_t k = 0; search->result && k < sizeof sums / sizeof *sums; k++) {
        double sum =
            kw_report_number(report, sums[k]) + kw_report_number(&search->result->report, sums[k]);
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
    report_set_real(report, "truncation_error", search->error);
    return report_status(report);
}

/* The estimate is the change from the degree before. It holds both solutions' errors, which are
 * close to orthogonal, so it is above the newer one's even where the decay is slow; the top
 * degree's norm alone falls short several times there. A sudden drop is not believed: where u is
 * even in ξ, every other degree changes nothing. */
static status_code estimate_error(degree_search *search, const kw_result *next) {
    double distance;
    TRY(expansion_distance(&next->expansion, &search->result->expansion, &distance));
    double change = distance == 0 ? 0 : distance / kw_report_number(&next->report, "solution_norm");
    search->error = change < search->change / 100 ? search->change : change;
    search->change = change;
    search->solves_since_halved++;
    if (search->error < search->halved_error / 2) {
        search->halved_error = search->error;
        search->solves_since_halved = 0;
    }
    return STATUS_OK;
}

static status_code solve_at(const degree_search *search, int degree, kw_result **next) {
    const kw_solver *solver = search->solver;
    kw_options options = solver->request.options;
    options.degree = degree;
    /* A looser solve could accept its starting guess, and so report no change. */
    options.tol = fmin(options.tol, fmax(options.accuracy / 100, 1e-13));
    kw_solver *second;
    TRY(solver_create_beside(solver, result_bytes(search->result), &solver->problem, options,
                             &second));
    kw_solver_set_monitor(second, solver->monitor, solver->monitor_context);
    status_code status = STATUS_OK;
    if (solver->request.host_blocks.apply) {
        status = (status_code)kw_solver_set_block_solver(second, solver->host_blocks.function,
                                                         solver->host_blocks.context);
    }
    if (status == STATUS_OK) {
        status = solver_run(second, search->result, next);
    }
    kw_solver_destroy(second);
    return status;
}

/* Makes the result of `degree` the search's, if there is one. */
static status_code advance(degree_search *search, int degree) {
    kw_result *next = NULL;
    status_code status = solve_at(search, degree, &next);
    if (!next) {
        return status;
    }
    status_code kept = search->result ? estimate_error(search, next) : STATUS_OK;
    if (kept == STATUS_OK) {
        kept = carry_over(search, &next->report);
    }
    kw_result_destroy(search->result);
    search->result = next;
    TRY(kept);
    return status == STATUS_OK ? status
                               : FAIL(status, "at degree %d: %s", degree, status_message());
}

static status_code give_up(const degree_search *search, const char *reason) {
    kw_report *report = &search->result->report;
    report_set_boolean(report, "converged", false);
    TRY(report_status(report));
    return FAIL(STATUS_NOT_CONVERGED,
                "degree auto stopped at degree %d, with an estimated error of %.1e for an accuracy "
                "of %g: %s",
                search->result->basis.chaos.degree, search->error,
                search->solver->request.options.accuracy, reason);
}

static status_code raise_degree(degree_search *search) {
    double accuracy = search->solver->request.options.accuracy;
    TRY(advance(search, 0));
    for (int degree = 1; !(search->error <= accuracy); degree += 1 + degree / 16) {
        if (search->solves_since_halved >= PATIENCE &&
            search->result->basis.chaos.size > PATIENT_BASIS_SIZE) {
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

static status_code warn_of_slow_decay(kw_result *result) {
    kw_report *report = &result->report;
    const chaos_basis *basis = &result->basis.chaos;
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

static status_code run_and_judge(kw_solver *solver, kw_result **result) {
    const kw_options *options = &solver->request.options;
    if (options->degree == DEGREE_AUTO) {
        degree_search search = {.solver = solver, .change = 1, .error = 1, .halved_error = 1};
        status_code status = raise_degree(&search);
        *result = search.result;
        TRY(status);
    } else {
        TRY(solver_run(solver, NULL, result));
        TRY(warn_of_slow_decay(*result));
    }
    if (options->check == 0) {
        return STATUS_OK;
    }
    solver_forget_plan(solver); /* its memory goes to the deterministic solves */
    return trust_check(solver, *result);
}

status_code trust_run(kw_solver *solver, kw_result **result) {
    status_code status = run_and_judge(solver, result);
    if (status != STATUS_OK && status != STATUS_NOT_CONVERGED) {
        kw_result_destroy(*result);
        *result = NULL;
    }
    return status;
}
