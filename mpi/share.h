/* One rank's rows of the operator, with the columns numbered afresh. */
#pragma once

#include "mpi/partition.h"

/* Some of the chaos columns, by total degree, and how the rank's own are coupled to them. */
typedef struct {
    int count;
    int *columns;     /* their numbers in the whole basis */
    int *shell_start; /* as in chaos_basis */
    kron_operator op;
} column_set;

/* (A X)_own = own.op · X_own + the couplings of ghosts.op · X_ghosts. */
typedef struct {
    int degree;
    column_set own;
    column_set ghosts; /* within a degree by owner, so that each message arrives in one piece */
} column_share;

/* `op` must outlive the share. */
status_code share_create(arena *memory, const chaos_basis *basis, const kron_operator *op,
                         const column_partition *partition, int rank, column_share *share);

static inline column_range set_shell(const column_set *set, int degree) {
    return (column_range){set->shell_start[degree], set->shell_start[degree + 1]};
}
