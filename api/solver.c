#include "api/solver.h"

#include "kron/galerkin.h"

#include <inttypes.h>
#include <math.h>

/* The code and the libraries, with their buffers for each thread. */
static double process_bytes(int threads) { return (9 + 0.75 * threads) * MEBIBYTE; }

static int threads_for(const kw_options *options) {
    bool is_given = options->threads != OPTION_UNSET && !omp_in_parallel();
    return is_given ? (int)min_index(options->threads, MAX_PARTS) : parallel_threads();
}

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

static status_code choose_and_report(kw_solver *solver) {
    TRY(strategy_choose(&solver->request, &solver->strategy));
    const kron_operator *op = &solver->op;
    kw_report *report = &solver->report;
    report_set_text(report, "version", KW_VERSION);
    TRY(solver_report_strategy(solver));
    report_set_real(report, "budget_mib", solver->request.budget / MEBIBYTE);
    report_set_text(report, "isa", isa_name(isa_in_use()));
    report_set_integer(report, "threads", solver->threads);
    report_set_real(report, "tol", solver->request.options.tol);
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

static status_code set_up_problem(kw_solver *solver, const wave_problem *problem) {
    const random_medium *medium = &problem->medium;
    solve_request *request = &solver->request;
    int degree = request->options.degree;
    if (degree < 0) { /* degree auto needs at least 1 */
        degree = degree == DEGREE_AUTO ? 1 : problem->default_degree;
    }
    TRY(basis_create(&solver->memory, medium->variables, medium->laws, degree, &solver->basis));

    /* The caller's problem and the copy, the right-hand side, and the basis here and in a result.
     */
    double nodes = (double)grid_node_count(&medium->grid);
    double p = solver->basis.size;
    request->held_bytes += nodes * sizeof(double) * (2.0 * medium->variables + 3) +
                           2 * p * medium->variables * sizeof(int32_t);
    request->solution_bytes = nodes * p * sizeof(double complex);
    double least_bytes = request->held_bytes + stencil_bytes(&medium->grid);
    if (least_bytes > request->budget) {
        return strategy_check_budget(request, least_bytes + request->solution_bytes);
    }

    TRY(problem_copy(problem, &solver->problem));
    TRY(galerkin_create(&solver->memory, medium, &solver->basis, &solver->op));
    request->held_bytes += galerkin_bytes(&solver->op, medium->variables);
    ALLOCATE(&solver->memory, solver->rhs, solver->op.n);
    problem_rhs(problem, solver->rhs);
    return choose_and_report(solver);
}

static status_code set_up_system(kw_solver *solver, const kw_system *system) {
    const chaos_basis *basis = &system->basis;
    solve_request *request = &solver->request;
    if (request->options.degree != OPTION_UNSET && request->options.degree != basis->degree) {
        return FAIL(STATUS_INVALID, "the system's basis has degree %d, which no option can change",
                    basis->degree);
    }
    TRY(basis_create(&solver->memory, basis->variables, basis->laws, basis->degree,
                     &solver->basis));
    TRY(system_operator(&solver->memory, system, &solver->op));
    solver->spatial = system->spatial;
    solver->op.spatial = host_map(&solver->spatial);
    request->symmetric = system->symmetric;
    request->held_bytes += (double)system->n * system->term_count * sizeof(double);
    request->solution_bytes = (double)system->n * basis->size * sizeof(double complex);
    return choose_and_report(solver);
}

/* From a problem or from a system. */
static status_code create(const wave_problem *problem, const kw_system *system,
                          const kw_options *options, double held_bytes, kw_solver **solver) {
    double start = omp_get_wtime();
    arena memory = {0};
    kw_solver *made = arena_allocate(&memory, 1, sizeof *made);
    *solver = NULL;
    if (!made) {
        return STATUS_OUT_OF_MEMORY;
    }
    made->memory = memory;
    made->threads = threads_for(options);
    made->request = (solve_request){
        .options = *options,
        .op = &made->op,
        .basis = &made->basis,
        .symmetric = true,
        .held_bytes = process_bytes(made->threads) + held_bytes,
        .budget = options->memory != OPTION_UNSET ? options->memory : machine_free_bytes(),
    };
    int host_threads = machine_use_threads(made->threads);
    status_code status = system ? set_up_system(made, system) : set_up_problem(made, problem);
    machine_restore_threads(host_threads);
    if (status != STATUS_OK) {
        kw_solver_destroy(made);
        return status;
    }
    made->setup_seconds = omp_get_wtime() - start;
    *solver = made;
    return STATUS_OK;
}

status_code solver_create_beside(const kw_solver *first, double held_bytes,
                                 const wave_problem *problem, kw_options options,
                                 kw_solver **solver) {
    options.threads = first->threads;
    options.memory = first->request.options.memory;
    held_bytes += first->request.held_bytes - process_bytes(first->threads);
    /* The memory that is free already leaves out what is held. */
    return create(problem, NULL, &options, options.memory == OPTION_UNSET ? 0 : held_bytes, solver);
}

static status_code create_checked(const wave_problem *problem, const kw_options *options,
                                  kw_solver **solver) {
    problem_warnings warnings;
    TRY(problem_check(problem, &warnings));
    TRY(create(problem, NULL, options, 0, solver));
    for (int k = 0; k < warnings.count; k++) {
        report_append_text(&(*solver)->report, "warnings", "%s", warnings.lines[k]);
    }
    status_code status = report_status(&(*solver)->report);
    if (status != STATUS_OK) {
        kw_solver_destroy(*solver);
        *solver = NULL;
    }
    return status;
}

kw_status kw_solver_create(const kw_problem *problem, const kw_options *options,
                           kw_solver **solver) {
    REQUIRE(solver);
    *solver = NULL;
    REQUIRE(problem);
    kw_options chosen = options_or_defaults(options);
    return public_status(create_checked(&problem->wave, &chosen, solver));
}

kw_status kw_solver_create_for_system(const kw_system *system, const kw_options *options,
                                      kw_solver **solver) {
    REQUIRE(solver);
    *solver = NULL;
    REQUIRE(system);
    kw_options chosen = options_or_defaults(options);
    return public_status(create(NULL, system, &chosen, 0, solver));
}

void kw_solver_destroy(kw_solver *solver) {
    if (!solver) {
        return;
    }
    solver_forget_plan(solver);
    preconditioner_destroy(&solver->exact_precond);
    problem_free(&solver->problem);
    report_free(&solver->report);
    report_free(&solver->analysis);
    arena_free(&solver->memory);
}

const kw_report *kw_solver_report(const kw_solver *solver) {
    return solver ? &solver->report : NULL;
}

void kw_solver_set_monitor(kw_solver *solver, kw_monitor monitor, void *context) {
    if (solver) {
        solver->monitor = monitor;
        solver->monitor_context = context;
    }
}

static status_code use_host_blocks(kw_solver *solver, host_function host) {
    solve_request request = solver->request;
    request.host_blocks = host_map(&solver->host_blocks);
    TRY(strategy_choose(&request, &solver->strategy));
    solver->request = request;
    solver->host_blocks = host;
    solver_forget_plan(solver);
    preconditioner_destroy(&solver->exact_precond);
    return solver_report_strategy(solver);
}

kw_status kw_solver_set_block_solver(kw_solver *solver, kw_block_function solve, void *context) {
    REQUIRE(solver);
    REQUIRE(solve);
    RETURN_THREADED(solver,
                    use_host_blocks(solver, (host_function){solve, context, "block solver"}));
}

status_code solver_view(const kw_solver *solver, const char *name, const kw_complex *values,
                        int64_t stride, int columns, block *view) {
    if (!values) {
        return FAIL(STATUS_INVALID, "%s must not be NULL", name);
    }
    if (stride < solver->op.n) {
        return FAIL(STATUS_INVALID,
                    "the leading dimension of %s is %" PRId64 ", less than n = %" PRId64, name,
                    stride, solver->op.n);
    }
    if (columns < 1 || columns > solver->op.p) {
        return FAIL(STATUS_INVALID, "%s has %d columns, but needs from 1 to p = %d", name, columns,
                    solver->op.p);
    }
    *view = block_of(values, solver->op.n, columns, stride);
    return STATUS_OK;
}
