/* The serial solver chooses the method, with no regard to memory. Here its choice is fitted to what
 * PETSc offers, and to the budget of the fullest rank. */
#include "mpi/plan.h"

#include "api/budget.h"
#include "api/retreat.h"
#include "api/solver_report.h"
#include "mpi/preconditioner.h"

#include <stddef.h>

enum { NARROWED_COLUMNS = 48 }; /* in a batch of single-precision block solves */

static const double NO_BUDGET = 0x1p60;
static const double PETSC_BYTES = 24 * MEBIBYTE; /* with MPI and all that they load */

/* Leaves auto no way to a method that works on one machine only. */
static kw_options krylov_options(kw_options options) {
    if (options.method == METHOD_AUTO) {
        bool needs_gmres = options.precond == PRECOND_NONE || options.side == SIDE_LEFT;
        options.method = needs_gmres ? METHOD_GMRES : METHOD_COCG;
    }
    options.memory = NO_BUDGET;
    return options;
}

/* PETSc's COCG is not flexible: it needs the same preconditioner at every step. */
static status_code choose_method(solve_request request, solve_strategy *strategy) {
    bool is_open = request.options.method == METHOD_AUTO;
    request.options = krylov_options(request.options);
    request.budget = NO_BUDGET;
    TRY(strategy_choose(&request, strategy));
    if (strategy->method != METHOD_COCG || !strategy->krylov.flexible) {
        return STATUS_OK;
    }
    if (is_open) {
        request.options.method = METHOD_FGMRES;
        return strategy_choose(&request, strategy);
    }
    strategy->precond = strategy_exact_preconditioner(strategy);
    strategy->krylov.precision = PRECISION_DOUBLE;
    strategy->krylov.flexible = false;
    return STATUS_OK;
}

static void size_batches(const column_partition *partition, preconditioner_settings *precond) {
    int widest = 1;
    for (const rank_load *load = partition->loads; load < partition->loads + partition->ranks;
         load++) {
        widest =
            PetscMax(widest, precond->kind == PRECOND_SWEEP ? load->widest_shell : load->columns);
    }
    bool is_single = precond->blocks.precision == PRECISION_SINGLE;
    precond->blocks.columns = is_single ? PetscMin(widest, NARROWED_COLUMNS) : widest;
}

double plan_vector_bytes(const spread_plan *plan, int vectors) {
    double most = 0;
    for (int rank = 0; rank < plan->partition.ranks; rank++) {
        rank_load load = plan->partition.loads[rank];
        most = fmax(most, (double)vectors * load.columns + load.ghosts + load.sent);
    }
    return most * (double)plan->solver->op.n * sizeof(double complex);
}

static double method_bytes(const void *plan, krylov_settings krylov, int steps) {
    double hessenberg = krylov.method == KRYLOV_GMRES ? 32.0 * steps * (steps - 1) : 0;
    return plan_vector_bytes(plan, 1 + shell_vector_count(krylov, steps)) + hessenberg;
}

static memory_model fullest_rank(const spread_plan *plan, preconditioner_settings precond) {
    const kron_operator *op = &plan->solver->op;
    int columns = (op->p + plan->partition.ranks - 1) / plan->partition.ranks;
    double planned =
        plan->solver->request.held_bytes + spread_preconditioner_bytes(op, columns, precond);
    bool has_blocks = precond.kind != PRECOND_NONE;
    return (memory_model){
        .fixed = planned,
        .setting_up = has_blocks ? planned + block_solver_setup_bytes(op->mean, precond.blocks) : 0,
        .method_bytes = method_bytes,
        .context = plan,
    };
}

static status_code choose(const spread_plan *plan, solve_request request,
                          solve_strategy *strategy) {
    TRY(choose_method(request, strategy));
    size_batches(&plan->partition, &strategy->precond);
    budget_fit(&request, fullest_rank(plan, strategy->precond), strategy);
    if (strategy->bytes > request.budget && request.options.block_solver == BLOCK_SOLVER_AUTO) {
        solve_strategy by_fft;
        request.options.block_solver = BLOCK_SOLVER_FFT;
        TRY(choose(plan, request, &by_fft));
        *strategy = by_fft.bytes < strategy->bytes ? by_fft : *strategy;
    }
    return STATUS_OK;
}

bool plan_retreat(spread_plan *plan) {
    solve_strategy *strategy = &plan->solver->strategy;
    solve_request next[MOST_STURDIER_REQUESTS];
    int count = sturdier_requests(&plan->solver->request, strategy, next);
    for (int k = 0; k < count; k++) {
        solve_strategy sturdier;
        if (choose(plan, next[k], &sturdier) == STATUS_OK && sturdier.bytes <= next[k].budget) {
            *strategy = sturdier;
            return true;
        }
    }
    return false;
}

static status_code check_budget(const spread_plan *plan) {
    const kw_solver *solver = plan->solver;
    if (solver->strategy.bytes <= solver->request.budget) {
        return STATUS_OK;
    }
    bool is_given = solver->request.options.memory != OPTION_UNSET;
    return FAIL(STATUS_INVALID,
                "this solve needs %.0f MiB on each rank, but %s %.0f MiB; lower the degree or the "
                "cells, or %s",
                ceil(solver->strategy.bytes / MEBIBYTE),
                is_given ? "the memory budget is" : "a rank's share of the free memory is",
                floor(solver->request.budget / MEBIBYTE),
                is_given ? "use more ranks, or raise the budget" : "use more machines");
}

static status_code report_partition(spread_plan *plan) {
    static const struct {
        const char *key;
        size_t offset;
    } lists[] = {{"mpi.columns", offsetof(rank_load, columns)},
                 {"mpi.ghost_columns", offsetof(rank_load, ghosts)},
                 {"mpi.sent_columns", offsetof(rank_load, sent)},
                 {"mpi.neighbours", offsetof(rank_load, neighbours)}};
    const column_partition *partition = &plan->partition;
    kw_report *report = &plan->solver->report;
    report_set_integer(report, "mpi.ranks", partition->ranks);
    int64_t *values;
    ALLOCATE(&plan->solver->memory, values, partition->ranks);
    for (size_t k = 0; k < sizeof lists / sizeof *lists; k++) {
        for (int rank = 0; rank < partition->ranks; rank++) {
            values[rank] = *(const int *)((const char *)&partition->loads[rank] + lists[k].offset);
        }
        report_set_integer_list(report, lists[k].key, partition->ranks, values);
    }
    report_set_integer(report, "mpi.sweep_columns", partition->sweep_columns);
    if (partition->ranks > plan->solver->op.p &&
        plan->solver->request.options.degree != DEGREE_AUTO) {
        report_append_text(
            report, "warnings",
            "%d of the %d ranks are idle, as each needs a chaos polynomial of its own",
            partition->ranks - plan->solver->op.p, partition->ranks);
    }
    report_set_real(report, "budget_mib", plan->solver->request.budget / MEBIBYTE);
    return solver_report_strategy(plan->solver);
}

status_code plan_create(const kw_problem *problem, kw_options options, plan_setting setting,
                        spread_plan *plan) {
    *plan = (spread_plan){0};
    if (options.method == METHOD_DIRECT || options.method == METHOD_LOWRANK) {
        return FAIL(STATUS_INVALID,
                    "method %s works on one machine only; run it with kronwave, or leave the "
                    "method to auto",
                    option_word("method", options.method));
    }
    kw_options serial = krylov_options(options);
    TRY((status_code)kw_solver_create(problem, &serial, &plan->solver));
    kw_solver *solver = plan->solver;
    solver->request.options = options;
    solver->request.budget = setting.budget;
    solver->request.held_bytes += setting.held_bytes + PETSC_BYTES;
    TRY(solver_check_rhs(block_of(solver->rhs, solver->op.n, 1, solver->op.n)));
    TRY(partition_create(&solver->memory, &solver->basis, &solver->op, setting.ranks,
                         &plan->partition));
    TRY(choose(plan, solver->request, &solver->strategy));
    TRY(check_budget(plan));
    return report_partition(plan);
}
