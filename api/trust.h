/* How far an expansion can be trusted: trust.c raises the degree until it can, or warns that it
 * cannot, and trust_check.c compares it with deterministic solves. */
#pragma once

#include "api/result.h"
#include "api/solver.h"

/* kw_solver_run: solver_run, with the options degree auto and check. */
status_code trust_run(kw_solver *solver, kw_result **result);

/* Reports "check.*" on a result of the solver's problem. */
status_code trust_check(const kw_solver *solver, kw_result *result);
