#include "api/solver.h"

#include "api/budget.h"
#include "api/solver_report.h"
#include "kron/galerkin.h"

#include <inttypes.h>
#include <math.h>

/* The code and the libraries, with their buffers for each thread. */
static double process_bytes(int threads) { return (9 + 0.75 * threads) * MEBIBYTE; }

static int threads_for(const kw_options *options) {
    bool is_given = options->threads != OPTION_UNSET && !omp_in_parallel();
    return is_given ? (int)min_index(options->threads, MAX_PARTS) : parallel_threads();
}

static status_code set_up_problem(kw_solver *solver, const wave_problem *problem) {
    const random_medium *medium = &problem->medium;
    solve_request *request = &solver->request;
    int degree = request->options.degree;
    if (degree < 0) { /* degree auto needs at least 1 */
        degree = degree == DEGREE_AUTO ? 1 : problem->default_degree;
    }
    TRY(basis_create(&solver->memory, medium->variables, medium->laws, degree, &solver->basis));

    /* The problem and its copy, the right-hand side, and the basis here and in a result. */
    double nodes = (double)grid_node_count(&medium->grid);
    double p = solver->basis.size;
    request->held_bytes += nodes * sizeof(double) * (2.0 * medium->variables + 3) +
                           2 * p * medium->variables * sizeof(int32_t);
    request->solution_bytes = nodes * p * sizeof(double complex);
    double least_bytes = request->held_bytes + stencil_bytes(&medium->grid);
    if (least_bytes > request->budget) {
        return budget_check(request, least_bytes + request->solution_bytes);
    }

    TRY(problem_copy(problem, &solver->problem));
    TRY(galerkin_create(&solver->memory, medium, &solver->basis, &solver->op));
    request->held_bytes += galerkin_bytes(&solver->op, medium->variables);
    ALLOCATE(&solver->memory, solver->rhs, solver->op.n);
    problem_rhs(problem, solver->rhs);
    return STATUS_OK;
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
    return STATUS_OK;
}

static status_code set_up(kw_solver *solver, const wave_problem *problem, const kw_system *system) {
    TRY(system ? set_up_system(solver, system) : set_up_problem(solver, problem));
    TRY(strategy_choose(&solver->request, &solver->strategy));
    return solver_report_set_up(solver);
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
    status_code status = set_up(made, problem, system);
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

/* Unlike the solvers that work beside it, a caller's own has its input checked, and warns. */
static status_code create_for_caller(const wave_problem *problem, const kw_system *system,
                                     const kw_options *options, kw_solver **solver) {
    problem_warnings warnings = {0};
    if (problem) {
        TRY(problem_check(problem, &warnings));
    }
    kw_options chosen = options_or_defaults(options);
    TRY(create(problem, system, &chosen, 0, solver));
    status_code status = solver_report_warnings(*solver, &warnings);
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
    return public_status(create_for_caller(&problem->wave, NULL, options, solver));
}

kw_status kw_solver_create_for_system(const kw_system *system, const kw_options *options,
                                      kw_solver **solver) {
    REQUIRE(solver);
    *solver = NULL;
    REQUIRE(system);
    return public_status(create_for_caller(NULL, system, options, solver));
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

status_code solver_require_degree(const kw_solver *solver) {
    return solver->request.options.degree != DEGREE_AUTO
               ? STATUS_OK
               : FAIL(STATUS_INVALID, "degree auto has no system until a solve has found the "
                                      "degree; give the degree as a number");
}

status_code solver_view(const kw_solver *solver, const char *name, const kw_complex *values,
                        int64_t stride, int columns, block *view) {
    TRY(solver_require_degree(solver));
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
