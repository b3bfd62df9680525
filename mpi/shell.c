#include "mpi/shell.h"

static PetscErrorCode precondition(PC pc, Vec r, Vec z) {
    shell_solver *solver;
    PCShellGetContext(pc, &solver);
    system_apply(solver->system, solver->preconditioner, r, z);
    if (solver->is_cocg) {
        VecTDot(r, z, &solver->rho);
    }
    return 0;
}

/* KSPCG with the symmetric form is COCG, except that it gives up when Re pᵀAp changes sign, as it
 * does all the time here. So it gets -Ap when that is negative. Its α = rᵀz / pᵀAp changes sign
 * too, which leaves r - αAp as it should be, but takes x a step back: two steps make up for it. */
static void keep_curvature_positive(const shell_solver *solver, Vec p, Vec ap) {
    PetscScalar curvature;
    VecTDot(p, ap, &curvature);
    if (PetscRealPart(curvature) < 0) {
        Vec x;
        KSPGetSolution(solver->ksp, &x);
        VecAXPY(x, 2 * solver->rho / curvature, p);
        VecScale(ap, -1);
    }
}

static PetscErrorCode multiply(Mat matrix, Vec x, Vec y) {
    shell_solver *solver;
    MatShellGetContext(matrix, &solver);
    system_apply(solver->system, solver->matrix, x, y);
    if (solver->rho != 0) {
        keep_curvature_positive(solver, x, y);
        solver->rho = 0;
    }
    return 0;
}

static void set_method(KSP ksp, krylov_settings settings) {
    if (settings.method == KRYLOV_GMRES) {
        KSPSetType(ksp, settings.flexible ? KSPFGMRES : KSPGMRES);
        KSPGMRESSetRestart(ksp, settings.restart);
        KSPGMRESSetCGSRefinementType(ksp, KSP_GMRES_CGS_REFINE_IFNEEDED);
        KSPSetPCSide(ksp, settings.left ? PC_LEFT : PC_RIGHT);
    } else if (settings.method == KRYLOV_COCG) {
        KSPSetType(ksp, KSPCG);
        KSPCGSetType(ksp, KSP_CG_SYMMETRIC);
    } else {
        KSPSetType(ksp, KSPRICHARDSON);
    }
    KSPSetNormType(ksp, settings.left ? KSP_NORM_PRECONDITIONED : KSP_NORM_UNPRECONDITIONED);
}

void shell_create(const spread_system *system, krylov_settings settings, spread_map matrix,
                  spread_map preconditioner, shell_solver *solver) {
    *solver = (shell_solver){.system = system,
                             .matrix = matrix,
                             .preconditioner = preconditioner,
                             .is_cocg = settings.method == KRYLOV_COCG};
    KSPCreate(PETSC_COMM_WORLD, &solver->ksp);
    set_method(solver->ksp, settings);

    PetscInt length;
    Mat shell;
    VecGetLocalSize(system->x, &length);
    MatCreateShell(PETSC_COMM_WORLD, length, length, PETSC_DETERMINE, PETSC_DETERMINE, solver,
                   &shell);
    MatShellSetOperation(shell, MATOP_MULT, (void (*)(void))multiply);
    MatShellSetVecType(shell, VECMPI);
    KSPSetOperators(solver->ksp, shell, shell);
    MatDestroy(&shell);

    PC pc;
    KSPGetPC(solver->ksp, &pc);
    PCSetType(pc, PCSHELL);
    PCShellSetContext(pc, solver);
    PCShellSetApply(pc, precondition);
}

void shell_destroy(shell_solver *solver) { KSPDestroy(&solver->ksp); }

int shell_vector_count(krylov_settings settings, int steps) {
    if (settings.method != KRYLOV_GMRES) {
        return settings.method == KRYLOV_COCG ? 3 : 2;
    }
    return (settings.flexible ? 2 : 1) * PetscMin(steps, settings.restart) + 3;
}
