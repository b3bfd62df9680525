/* The public handle of a result. */
#pragma once

#include "api/basis.h"
#include "api/report.h"
#include "kron/chaos/decay.h"
#include "kron/medium.h"

struct kw_result {
    arena memory; /* holds the handle too */
    kw_report report;
    kw_basis basis;
    box_grid grid; /* of dimension 0 if the rows are not a grid's nodes */
    chaos_expansion expansion;
};

/* A result on every node of the medium's grid, for its laws; the medium's fields are not read. The
 * caller allocates the coefficients from `memory` and hands them to result_set_fields. */
status_code result_create(const random_medium *medium, int degree, kw_result **result);

/* `factor` is NULL, and `rank` is not read, if `fields` has all p columns. */
status_code result_set_fields(kw_result *result, const double complex *fields,
                              const double complex *factor, int rank);

/* The bytes in the coefficients; 0 for NULL. */
double result_bytes(const kw_result *result);

/* Sets "solution_norm", "degree_max" and "degree_norm". */
void report_set_decay(kw_report *report, const chaos_decay *decay);
