#include "precond/preconditioner.h"

status_code preconditioner_create(const kron_operator *op, const chaos_basis *basis,
                                  preconditioner_settings settings, preconditioner *made) {
    *made = (preconditioner){0};
    if (settings.kind == PRECOND_NONE) {
        return STATUS_OK;
    }
    if (settings.kind == PRECOND_EXACT) {
        made->map = banded_map(&made->exact);
        return banded_create(&made->memory, op, &made->exact);
    }
    const stencil *mean = op->mean;
    if (settings.shift != 0) {
        TRY(stencil_shift(&made->memory, op->mean, settings.shift, &made->shifted_mean));
        mean = &made->shifted_mean;
    }
    made->mean = mean;
    TRY(block_solver_create(mean, op->n, settings.blocks, &made->blocks));
    made->map = block_solver_map(made->blocks);

    if (settings.kind == PRECOND_SWEEP) {
        made->sweep = (degree_sweep){op, basis->degree, basis->shell_start, made->map};
        made->map = sweep_map(&made->sweep);
    } else if (settings.kind == PRECOND_CSL) {
        made->shifted = operator_shifted(*op, mean);
        linear_system system = {.matrix = operator_map(&made->shifted),
                                .preconditioner = made->map};
        TRY(inner_create(system, settings.csl_tolerance, op->n, op->p, settings.blocks.precision,
                         &made->csl));
        made->map = inner_map(&made->csl);
    }
    return STATUS_OK;
}

void preconditioner_destroy(preconditioner *p) {
    inner_destroy(&p->csl);
    block_solver_destroy(p->blocks);
    arena_free(&p->memory);
    *p = (preconditioner){0};
}

bool preconditioner_varies(preconditioner_settings settings) {
    double tolerance =
        settings.kind == PRECOND_CSL ? settings.csl_tolerance : settings.blocks.tolerance;
    return settings.kind != PRECOND_NONE &&
           (tolerance > 1e-6 || settings.blocks.kind == BLOCK_SOLVER_HOST);
}

double preconditioner_bytes(const kron_operator *op, preconditioner_settings settings) {
    if (settings.kind == PRECOND_NONE) {
        return 0;
    }
    if (settings.kind == PRECOND_EXACT) {
        return banded_shape_for(op).bytes;
    }
    double csl =
        settings.kind == PRECOND_CSL ? inner_bytes(op->n, op->p, settings.blocks.precision) : 0;
    if (settings.shift == 0) {
        return block_solver_bytes(op->mean, op->n, settings.blocks) + csl;
    }
    stencil shifted = *op->mean;
    shifted.shift = settings.shift;
    double diagonal = (double)op->n * (sizeof(double complex) + sizeof(float complex));
    return block_solver_bytes(&shifted, op->n, settings.blocks) + diagonal + csl;
}

solve_counts preconditioner_counts(const preconditioner *p) {
    solve_counts counts = p->blocks ? block_solver_counts(p->blocks) : (solve_counts){0};
    counts.inner_steps += p->csl.steps;
    return counts;
}
