/* Adding variables whose modes were computed in place. */
#pragma once

#include "problems/problem.h"

#include <stdbool.h>

/* Points `modes` at `count` zeroed fields, for the caller to fill. */
status_code variables_begin(wave_problem *problem, int count, double ***modes);

/* Checks the fields and makes them variables, named `name`, or name_1, name_2, ... if `numbered`.
 * They multiply ξ - `origin`, so k₀ moves by -origin · Σ k_l. */
status_code variables_commit(wave_problem *problem, int count, const char *name, bool numbered,
                             const random_law *law, double origin);
