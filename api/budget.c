#include "api/budget.h"

#include <math.h>

enum { SHORTEST_CYCLE = 4 }; /* of a GMRES that is worth running */

/* What is planned for a GMRES that is not restarted. Nobody knows its steps before the solve: these
 * rates suit a random part that shifts the phase by a radian or two across the domain. The first
 * digit comes with the mean wave, in the first step. */
static int assumed_steps(const solve_strategy *strategy, double tolerance) {
    precond_kind precond = strategy->precond.kind;
    double steps_per_digit = precond == PRECOND_SWEEP      ? 1
                             : precond == PRECOND_MEAN     ? 2.8
                             : precond == PRECOND_CSL      ? 3.75
                             : precond == PRECOND_MEAN_CSL ? 4.5
                                                           : 45;
    double digits = -log10(fmax(tolerance, krylov_reach(strategy->krylov.precision)));
    return (int)fmax(1, round((digits - 1) * steps_per_digit));
}

static double krylov_bytes(const void *context, krylov_settings krylov, int steps) {
    const kron_operator *op = context;
    double vector_bytes = (double)op->n * op->p * (double)value_size(krylov.precision);
    double hessenberg = krylov.method == KRYLOV_GMRES ? 8.0 * steps * (steps - 1) : 0;
    return krylov_vector_count(krylov, steps) * vector_bytes + hessenberg;
}

memory_model budget_model(const solve_request *request, preconditioner_settings precond) {
    const kron_operator *op = request->op;
    double planned = request->held_bytes + preconditioner_bytes(op, precond);
    bool has_blocks = precond.kind != PRECOND_NONE;
    return (memory_model){
        .fixed = planned + request->solution_bytes,
        .setting_up = has_blocks ? planned + block_solver_setup_bytes(op->mean, precond.blocks) : 0,
        .method_bytes = krylov_bytes,
        .context = op,
    };
}

static int longest_fitting_cycle(memory_model model, krylov_settings gmres, int shortest,
                                 double room) {
    int longest = gmres.restart;
    while (shortest < longest) {
        int middle = (shortest + longest + 1) / 2;
        if (model.method_bytes(model.context, gmres, middle) <= room) {
            shortest = middle;
        } else {
            longest = middle - 1;
        }
    }
    return longest;
}

void budget_fit(const solve_request *request, memory_model model, solve_strategy *strategy) {
    krylov_settings *krylov = &strategy->krylov;
    krylov_settings gmres = *krylov;
    gmres.method = KRYLOV_GMRES;
    bool is_gmres = krylov->method == KRYLOV_GMRES;
    bool is_given = is_gmres && request->options.restart > 0;
    if (!is_given) {
        krylov->restart = longest_fitting_cycle(model, gmres, is_gmres ? SHORTEST_CYCLE : 0,
                                                0.95 * request->budget - model.fixed);
    }
    int assumed = assumed_steps(strategy, request->options.tol);
    int steps = is_given ? krylov->restart : (int)min_index(krylov->restart, assumed);
    strategy->bytes =
        fmax(model.setting_up, model.fixed + model.method_bytes(model.context, *krylov, steps));
    strategy->step_bytes = is_gmres ? model.method_bytes(model.context, gmres, 1) -
                                          model.method_bytes(model.context, gmres, 0)
                                    : 0;
}

status_code budget_check(const solve_request *request, double bytes) {
    if (bytes <= request->budget) {
        return STATUS_OK;
    }
    bool is_given = request->options.memory != OPTION_UNSET;
    return FAIL(STATUS_INVALID,
                "this solve needs %.0f MiB, but %s %.0f MiB; lower the degree or the cells%s%s",
                ceil(bytes / MEBIBYTE), is_given ? "the memory budget is" : "the free memory is",
                floor(request->budget / MEBIBYTE),
                request->options.method == METHOD_AUTO ? "" : ", leave the method to auto",
                is_given ? ", or raise the budget" : "");
}
