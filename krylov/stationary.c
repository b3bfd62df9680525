/* X += P⁻¹ (B - A X), which is P X⁺ = B - (A - P) X. */
#include "krylov/iteration.h"

/* A converging iteration may rise for a while, as its matrix is not normal; not this far. */
bool stationary_is_diverging(double growth, int rises) {
    return (rises >= 5 && growth > 20) || growth > 1e6;
}

status_code stationary_run(iteration *it) {
    block r;
    block z;
    TRY(iteration_vector(it, 0, &r));
    TRY(iteration_vector(it, 1, &z));
    int rises = 0; /* in a row */
    while (iteration_is_running(it)) {
        double before = it->outcome.residual;
        TRY(iteration_precondition(it, r, z));
        block_add(1 / it->scale, z, it->x);
        TRY(iteration_refresh(it, r));
        TRY(iteration_step(it, it->outcome.residual));
        rises = it->outcome.residual > before ? rises + 1 : 0;
        if (iteration_is_running(it) &&
            stationary_is_diverging(it->outcome.residual / it->best, rises)) {
            it->outcome.ending = KRYLOV_DIVERGED;
        } else if (iteration_is_running(it) && iteration_is_stuck(it)) {
            it->outcome.ending = KRYLOV_STALLED;
        }
    }
    return STATUS_OK;
}
