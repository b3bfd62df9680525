/* A = I ⊗ S + Σ_t G_t ⊗ D_t on n × p blocks, where each G_t is real and symmetric and each D_t is
 * diagonal. The D_t are made tile by tile from their factors, so s modes take s fields of memory.
 */
#pragma once

#include "kron/chaos/moments.h"
#include "kron/stencil.h"

/* D = coefficient · diag(a ∘ b ∘ c), where a NULL factor is all ones. */
typedef struct {
    const double *factors[3];
    double complex coefficient;
    bool in_mass;    /* a part of K, which a shift multiplies by 1 + iβ */
    int64_t support; /* the nonzeros of D, where they are known */
} kron_term;

/* An entry of a row of G_term. */
typedef struct {
    int column, term;
    double value;
} coupling;

/* Copies share their arrays and their scratch space, so only one of them works at a time. */
typedef struct {
    int64_t n;
    int p;
    const stencil *mean; /* S, or NULL if it is `spatial`, which works in double precision only */
    block_map spatial;
    bool conjugate; /* stands for conj(A), which is Aᴴ; needs `mean` or a conjugated `spatial` */
    int term_count;
    const kron_term *terms;
    const int64_t *row_start;  /* p + 1 offsets into `couplings` */
    const coupling *couplings; /* the rows of all G_t, merged and sorted by column */
    int scratch_count;
    struct tile_scratch *scratch;
} kron_operator;

/* Completes an operator whose n, p, S and terms are set, given G_t for each term. */
status_code operator_couple(arena *memory, const chaos_matrix *matrices, kron_operator *op);

/* Gives an operator with couplings its scratch space, for the threads that are in use. */
status_code operator_allocate_scratch(arena *memory, kron_operator *op);

/* I ⊗ S. */
static inline kron_operator operator_mean(kron_operator op) {
    op.term_count = 0;
    return op;
}

/* M = A - iβK, given the mean block with that shift. */
static inline kron_operator operator_shifted(kron_operator op, const stencil *shifted) {
    op.mean = shifted;
    return op;
}

/* D_term is this number times a real field, whose value at an unknown term_field gives. */
double complex operator_coefficient(const kron_operator *op, int term);
double term_field(const kron_term *term, int64_t i);

/* Y = A X, as a map. */
block_map operator_map(const kron_operator *op);

/* R = scale · (B - A X) and norm = ‖B - A X‖, computed in double precision whatever that of R.
 * Columns past those of B count as zero. `op` is a kron_operator. */
status_code operator_residual(void *op, block b, block x, double scale, block r, double *norm);

/* Z_j = R_j - Σ_i A_ji Z_i for j in `shell`, summed over the columns i < `end` outside it. */
void operator_subtract_coupling(const kron_operator *op, column_range shell, int end, block r,
                                block z);

/* Y_j += sign · Σ_i (A - I ⊗ S)_ji X_i for j in `outputs`, summed over the columns of X outside
 * `skipped`. The G_t may be rectangular, with a column for each of X, which may be more than p. */
void operator_add_coupling(const kron_operator *op, double sign, column_range outputs,
                           column_range skipped, block x, block y);
