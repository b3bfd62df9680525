/* How the ranks will solve a problem. Planning needs no communication, and comes out the same on
 * every rank. */
#pragma once

#include "api/solver.h"
#include "mpi/partition.h"

typedef struct {
    /* Never solves. It has the basis, the whole operator, the strategy and the report. Its request
     * has the user's options, and the budget and the bytes held for each rank. */
    kw_solver *solver;
    column_partition partition;
} spread_plan;

typedef struct {
    int ranks;
    double budget;     /* for each rank */
    double held_bytes; /* on each, besides what the plan will take */
} plan_setting;

/* Destroy `plan->solver` even if this fails. */
status_code plan_create(const kw_problem *problem, kw_options options, plan_setting setting,
                        spread_plan *plan);

/* Replaces a strategy that failed by a sturdier one, if the options and the budget leave one. */
bool plan_retreat(spread_plan *plan);

/* What this many vectors and the buffers of the exchange take on the fullest rank. */
double plan_vector_bytes(const spread_plan *plan, int vectors);
