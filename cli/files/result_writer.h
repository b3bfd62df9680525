/* The files of a result, written between staging_begin and staging_end. */
#pragma once

#include "cli/files/staging.h"

#include <jansson.h>

/* All of the files. */
kw_status write_result(const staging *staged, const kw_problem *problem, const kw_result *result,
                       const json_t *summary);

/* Single files, for a caller that has no kw_result on the whole grid. `at_receivers` is the
 * expansion at the problem's receivers. */
kw_status write_summary(const staging *staged, const json_t *summary);
kw_status write_indices(const staging *staged, const kw_basis *basis, int variables);
kw_status write_receivers(const staging *staged, const kw_problem *problem,
                          const kw_result *at_receivers);

/* All three steps. */
kw_status save_with_summary(const char *folder, const kw_problem *problem, const kw_result *result,
                            const json_t *summary);
