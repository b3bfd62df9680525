/* What a solver tells of itself and of a solve: its report, the monitor, and the verdict. */
#pragma once

#include "api/solver.h"
#include "kron/chaos/decay.h"

/* The sizes and the strategy of a new solver. */
status_code solver_report_set_up(kw_solver *solver);
status_code solver_report_strategy(kw_solver *solver);

/* Those of the problem, and any about the options and the libraries. */
status_code solver_report_warnings(kw_solver *solver, const problem_warnings *of_problem);

typedef struct {
    krylov_outcome outcome;
    const chaos_decay *decay;
    int64_t operator_columns;
    solve_counts counts;
    double seconds; /* after the set-up */
} solve_summary;

void solver_report_start(kw_solver *solver);
/* STATUS_CANCELLED if the monitor says so. */
status_code solver_report_step(kw_solver *solver, int step, double residual);
status_code solver_report_end(kw_solver *solver, const solve_summary *summary);

/* Warns in the report of a solve if a GMRES that was asked not to restart had to. */
void solver_warn_of_restarts(const kw_solver *solver, kw_report *report);

/* STATUS_OK if a solve with this outcome converged; otherwise says why not, and what to try. */
status_code solver_verdict(const kw_solver *solver, krylov_outcome outcome);
