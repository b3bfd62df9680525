/* When low rank applies, when it pays, and what it takes. */
#pragma once

#include "api/strategy.h"

/* STATUS_INVALID if method lowrank cannot serve this request. */
status_code strategy_check_lowrank(const solve_request *request);

/* Replaces the best full-rank strategy by a low-rank one if the options ask for that, or if they
 * leave the choice open and full rank does not fit the budget or is clearly slower. */
status_code strategy_consider_lowrank(const solve_request *request, solve_strategy *strategy);
