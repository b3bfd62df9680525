/* When the direct method applies, when it pays, and what it takes. */
#pragma once

#include "api/strategy.h"

/* STATUS_INVALID if method direct cannot serve this request. */
status_code direct_check(const solve_request *request);

/* Whether the options ask for it, or leave the choice open where it is the fastest. */
bool direct_is_chosen(const solve_request *request);

/* Whether it may take over from an iteration that has failed. */
bool direct_can_rescue(const solve_request *request);

/* The steps that a strategy gets, which are few if the direct method can take over. */
int direct_step_limit(const solve_request *request, const solve_strategy *strategy);

solve_strategy direct_strategy(const solve_request *request);
