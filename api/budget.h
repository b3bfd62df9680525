/* Fitting a Krylov strategy to the memory budget. */
#pragma once

#include "api/strategy.h"

/* What a solve holds, in bytes. */
typedef struct {
    double fixed;      /* beside what the method holds */
    double setting_up; /* the peak before the method starts */
    double (*method_bytes)(const void *context, krylov_settings krylov, int steps);
    const void *context;
} memory_model;

/* That of a solve in one process. It points to the request's operator. */
memory_model budget_model(const solve_request *request, preconditioner_settings precond);

/* Sets the expected peak, and shortens a restart length that the user did not set until it fits.
 * Under COCG that length is for the GMRES that takes over, and becomes 0 if none fits. */
void budget_fit(const solve_request *request, memory_model model, solve_strategy *strategy);

/* STATUS_INVALID, with advice, if `bytes` exceed the budget. */
status_code budget_check(const solve_request *request, double bytes);
