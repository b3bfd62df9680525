#include "precond/sweep.h"

/* One Gauss-Seidel step: solves for a degree, given the other columns of Z before `end`. */
static status_code relax(const degree_sweep *sweep, int degree, int end, block r, block z) {
    column_range shell = {sweep->shell_start[degree], sweep->shell_start[degree + 1]};
    operator_subtract_coupling(sweep->op, shell, end, r, z);
    return map_apply(sweep->block_solver, block_columns(z, shell), block_columns(z, shell));
}

static status_code apply(void *context, block r, block z) {
    const degree_sweep *sweep = context;
    for (int degree = 0; degree <= sweep->degree; degree++) {
        TRY(relax(sweep, degree, sweep->shell_start[degree], r, z));
    }
    for (int degree = sweep->degree - 1; degree >= 0; degree--) {
        TRY(relax(sweep, degree, z.columns, r, z));
    }
    return STATUS_OK;
}

block_map sweep_map(degree_sweep *sweep) { return (block_map){apply, sweep}; }
