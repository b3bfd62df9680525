/* What to try when an iteration has stalled or broken down. */
#pragma once

#include "api/strategy.h"

enum { MOST_STURDIER_REQUESTS = 3 };

/* The iterations that are left to try, the best first; returns how many. */
int sturdier_requests(const solve_request *request, const solve_strategy *failed,
                      solve_request next[MOST_STURDIER_REQUESTS]);

/* Replaces a failed strategy by the first of those that fits the budget, if there is one. The
 * direct method, where it is cheap, comes before the last resort. */
bool strategy_retreat(const solve_request *request, solve_strategy *strategy);
