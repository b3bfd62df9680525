/* One of PETSc's Krylov methods, on a matrix and a preconditioner that are shells around maps. */
#pragma once

#include "krylov/krylov.h"
#include "mpi/system.h"

#include <petscksp.h>

/* PETSc points to it, so it stays where it is made. */
typedef struct {
    KSP ksp;
    const spread_system *system;
    spread_map matrix, preconditioner;

    bool is_cocg;
    PetscScalar rho; /* rᵀz while a COCG step is under way, else 0 */
} shell_solver;

/* The caller sets when the KSP stops. The settings' precision is not read. */
void shell_create(const spread_system *system, krylov_settings settings, spread_map matrix,
                  spread_map preconditioner, shell_solver *solver);
void shell_destroy(shell_solver *solver);

/* How many vectors PETSc holds, besides b and x, once it has taken this many steps. */
int shell_vector_count(krylov_settings settings, int steps);
