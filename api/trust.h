/* How far an expansion can be trusted: trust.c raises the degree until it can, or warns that it
 * cannot, and trust_check.c compares it with deterministic solves. */
#pragma once

#include "api/result.h"
#include "api/solver.h"

/* kw_solver_run: solver_run, with the options degree auto and check. */
status_code trust_run(kw_solver *solver, kw_result **result);

/* ---- Its parts, which work wherever the solution is kept ------------------------------------- */

/* The caller sets the first three members, and the rest to zero. */
typedef struct degree_search {
    const kw_solver *solver;
    /* Solves from the last solution. If that gives a new one, it calls trust_note_solve. */
    status_code (*solve)(struct degree_search *search, kw_options options);
    void *context;

    kw_report *report; /* of the highest degree so far */
    double change;     /* from the degree before it, relative to its norm */
    double error;      /* its estimated relative truncation error */
    double halved_error;
    int solves_since_halved;
} degree_search;

status_code trust_raise_degree(degree_search *search);

/* Moves on to a solution this far from the last, whose report must still be there. */
status_code trust_note_solve(degree_search *search, double distance, kw_report *report);

status_code trust_warn_of_slow_decay(const chaos_basis *basis, kw_report *report);

typedef struct {
    status_code (*evaluate)(const void *context, const double *xi, double complex *field);
    const void *context;
    double bytes; /* that it holds */
} solution_source;

/* Reports "check.*" on a solution of the solver's problem. */
status_code trust_check(const kw_solver *solver, solution_source solution, kw_report *report);
