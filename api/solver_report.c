#include "api/solver_report.h"

#include "api/result.h"
#include "kron/galerkin.h"

static const char *block_solver_word(preconditioner_settings precond) {
    if (precond.kind == PRECOND_NONE) {
        return "none";
    }
    return precond.blocks.kind == BLOCK_SOLVER_HOST
               ? "host"
               : option_word("block-solver", precond.blocks.kind);
}

status_code solver_report_strategy(kw_solver *solver) {
    const solve_strategy *strategy = &solver->strategy;
    kw_report *report = &solver->report;
    report_set_text(report, "method", option_word("method", strategy->method));
    preconditioner_settings precond = strategy->precond;
    precond.kind = precond.kind == PRECOND_EXACT ? PRECOND_NONE : precond.kind;
    report_set_text(report, "precond", option_word("precond", precond.kind));
    report_set_text(report, "block_solver", block_solver_word(precond));
    report_set_text(report, "precision",
                    strategy->krylov.precision == PRECISION_SINGLE ? "mixed" : "double");
    report_set_real(report, "shift", strategy->precond.shift);
    report_set_real(report, "planned_mib", strategy->bytes / MEBIBYTE);
    if (strategy->step_bytes > 0) {
        report_set_real(report, "mib_per_step", strategy->step_bytes / MEBIBYTE);
        report_set_integer(report, "restart", strategy->krylov.restart);
    } else {
        report_remove(report, "mib_per_step");
        report_remove(report, "restart");
    }
    return report_status(report);
}

status_code solver_report_set_up(kw_solver *solver) {
    const kron_operator *op = &solver->op;
    kw_report *report = &solver->report;
    report_set_text(report, "version", KW_VERSION);
    TRY(solver_report_strategy(solver));
    report_set_real(report, "budget_mib", solver->request.budget / MEBIBYTE);
    report_set_text(report, "isa", isa_name(isa_in_use()));
    report_set_integer(report, "threads", solver->threads);
    report_set_real(report, "tol", solver->request.options.tol);
    if (solver->request.options.degree == DEGREE_AUTO) {
        report_set_real(report, "accuracy", options_accuracy(&solver->request.options));
    }
    report_set_integer(report, "n", op->n);
    report_set_integer(report, "variables", solver->basis.variables);
    report_set_integer(report, "degree", solver->basis.degree);
    report_set_integer(report, "basis_size", op->p);
    report_set_integer(report, "unknowns", op->n * op->p);
    if (op->mean) {
        report_set_integer(report, "nnz", (int64_t)galerkin_nonzeros(op));
    }
    report_start_list(report, "warnings", KW_TEXT_LIST);
    return report_status(report);
}

status_code solver_report_warnings(kw_solver *solver, const problem_warnings *of_problem) {
    kw_report *report = &solver->report;
    const kw_options *options = &solver->request.options;
    for (int k = 0; k < of_problem->count; k++) {
        report_append_text(report, "warnings", "%s", of_problem->lines[k]);
    }
    if (options->accuracy != OPTION_UNSET && options->degree != DEGREE_AUTO) {
        report_append_text(report, "warnings",
                           "accuracy has no effect at a fixed degree; set the degree to auto");
    }
    if (machine_blas_has_own_threads()) {
        report_append_text(
            report, "warnings",
            "the loaded OpenBLAS is its pthread build, whose threads fight OpenMP's; "
            "use its OpenMP build, or set OPENBLAS_NUM_THREADS=1");
    }
    return report_status(report);
}

/* ---- A solve --------------------------------------------------------------------------------- */

void solver_report_start(kw_solver *solver) {
    report_remove(&solver->report, "converged");
    report_start_list(&solver->report, "history", KW_REAL_LIST);
}

status_code solver_report_step(kw_solver *solver, int step, double residual) {
    report_append_real(&solver->report, "history", residual);
    if (solver->monitor && solver->monitor(solver->monitor_context, "solve", step, residual)) {
        return FAIL(STATUS_CANCELLED, "the solve was cancelled at step %d", step);
    }
    return STATUS_OK;
}

status_code solver_report_end(kw_solver *solver, const solve_summary *summary) {
    kw_report *report = &solver->report;
    report_set_boolean(report, "converged", summary->outcome.ending == KRYLOV_CONVERGED);
    report_set_integer(report, "iterations", summary->outcome.steps);
    report_set_real(report, "residual", summary->outcome.residual);
    report_set_boolean(report, "fell_back", summary->outcome.fell_back);
    report_set_decay(report, summary->decay);
    report_set_integer(report, "work.operator_columns", summary->operator_columns);
    report_set_integer(report, "work.block_solves", summary->counts.block_solves);
    report_set_integer(report, "work.inner_steps", summary->counts.inner_steps);
    report_set_real(report, "seconds.setup", solver->setup_seconds);
    report_set_real(report, "seconds.solve", summary->seconds);
    report_set_real(report, "seconds.total", solver->setup_seconds + summary->seconds);
    report_set_real(report, "peak_mib", machine_peak_bytes() / MEBIBYTE);
    solver->setup_seconds = 0;
    return solver_report_strategy(solver);
}

void solver_warn_of_restarts(const kw_solver *solver, kw_report *report) {
    int cycle = solver->strategy.krylov.restart;
    if (solver->request.options.restart == 0 && solver->strategy.step_bytes > 0 &&
        kw_report_number(report, "iterations") > cycle) {
        report_append_text(report, "warnings",
                           "restart 0 asks for full GMRES, but there was room for %d steps only, "
                           "so it restarted",
                           cycle);
    }
}

static const char *advice_for(const kw_options *options, krylov_outcome outcome) {
    bool is_chosen = options->method != METHOD_AUTO || options->precond != PRECOND_AUTO;
    if (outcome.ending == KRYLOV_DIVERGED) {
        return "the random part is too strong for it; try method gmres or auto";
    }
    if (outcome.ending == KRYLOV_OUT_OF_STEPS) {
        return is_chosen ? "raise max-iter, or leave method and precond to auto"
                         : "raise max-iter, or try method gmres with precond mean-csl";
    }
    if (outcome.residual < 1e-10) {
        return "rounding allows no better on this system; raise tol";
    }
    return "the system may be singular or close to a resonance; try another wavenumber, absorbing "
           "faces if it has none, a larger tol, or method gmres with precond mean-csl";
}

status_code solver_verdict(const kw_solver *solver, krylov_outcome outcome) {
    static const char *const endings[] = {
        [KRYLOV_OUT_OF_STEPS] = "ran out of steps",
        [KRYLOV_STALLED] = "stalled",
        [KRYLOV_BROKE_DOWN] = "broke down",
        [KRYLOV_DIVERGED] = "diverges",
    };
    if (outcome.ending == KRYLOV_CONVERGED) {
        return STATUS_OK;
    }
    return FAIL(STATUS_NOT_CONVERGED,
                "not converged: method %s %s, with a residual of %.2e after %d steps for a "
                "tolerance of %g; %s",
                option_word("method", solver->strategy.method), endings[outcome.ending],
                outcome.residual, outcome.steps, solver->request.options.tol,
                advice_for(&solver->request.options, outcome));
}
