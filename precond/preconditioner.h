/* The preconditioners of A, each on top of a block solver. */
#pragma once

#include "precond/banded.h"
#include "precond/block_solver.h"
#include "precond/inner.h"
#include "precond/sweep.h"

typedef enum {
    PRECOND_AUTO,
    PRECOND_NONE,
    PRECOND_MEAN,     /* A₀ = I ⊗ S */
    PRECOND_CSL,      /* M = A - iβK, inverted by an inner solve with M₀ */
    PRECOND_MEAN_CSL, /* M₀, the mean of M */
    PRECOND_SWEEP,
    PRECOND_EXACT, /* A itself, factorised: the direct method's, and no option */
} precond_kind;

typedef struct {
    precond_kind kind;
    double shift;         /* β of the mean block that is solved with; the sweep may have one too */
    double csl_tolerance; /* of the inner solve with M */
    block_solver_settings blocks;
} preconditioner_settings;

/* It points into itself, so it stays where it is made. */
typedef struct {
    block_map map; /* Z = P⁻¹ R; {0} for none */
    arena memory;
    block_solver *blocks;
    degree_sweep sweep;
    const stencil *mean; /* that the block solver solves with */
    stencil shifted_mean;
    kron_operator shifted;
    inner_solver csl;
    banded_lu exact;
} preconditioner;

/* `op` and `basis` must outlive it. Destroy it even if this fails. */
status_code preconditioner_create(const kron_operator *op, const chaos_basis *basis,
                                  preconditioner_settings settings, preconditioner *made);
void preconditioner_destroy(preconditioner *p);

/* Whether P⁻¹ differs noticeably from one application to the next. */
bool preconditioner_varies(preconditioner_settings settings);

double preconditioner_bytes(const kron_operator *op, preconditioner_settings settings);
solve_counts preconditioner_counts(const preconditioner *p);
