/* The sections of a problem file. problem_file.c reads them in this order. */
#pragma once

#include "cli/files/document.h"

/* problem_domain.c. `cells` and `boundary` are the options of those names, or NULL. The caller
 * destroys `problem`, even after a failure. */
kw_status read_domain(const node *root, const char *cells, const char *boundary,
                      kw_problem **problem);

/* Each of these reads one entry, and keeps its scratch in `memory`. */
typedef kw_status entry_reader(pool *memory, const node *entry, kw_problem *problem);

/* problem_medium.c */
entry_reader read_medium;
/* problem_sources.c */
entry_reader read_source, read_receiver;
/* problem_random.c */
entry_reader read_random_entry;

/* problem_law.c. The caller destroys `law`. */
kw_status read_law(pool *memory, const node *given, kw_law **law);

static inline int dimension_of(const kw_problem *problem) {
    return (int)kw_report_number(kw_problem_report(problem), "dimension");
}
