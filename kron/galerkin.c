/* With centred variables, k = E[k] + Σ (ξ_a - E[ξ_a]) k_a, the term whose G is I is the mean block.
 * The others are
 *
 *     -i G_a ⊗ e·k_a,    -2 G_a ⊗ w·E[k]·k_a,    -G_aa ⊗ w·k_a²,    -2 G_ab ⊗ w·k_a·k_b (a < b).
 */
#include "kron/galerkin.h"

#include <math.h>
#include <string.h>

typedef struct {
    const chaos_basis *basis;
    int64_t n;
    arena *temporary;
    int count;
    kron_term *terms;
    chaos_matrix *matrices;
} term_list;

static int64_t count_support(const kron_term *term, int64_t n) {
    const double *weight = term->factors[0];
    const double *a = term->factors[1];
    const double *b = term->factors[2] ? term->factors[2] : a;
    int64_t support = 0;
#pragma omp simd reduction(+ : support)
    for (int64_t i = 0; i < n; i++) {
        support += (weight[i] != 0) & (a[i] != 0) & (b[i] != 0);
    }
    return support;
}

/* Adds G_ab ⊗ D unless D is zero, as it is for modes in separate regions. */
static status_code add_term(term_list *list, int a, int b, kron_term term) {
    term.support = count_support(&term, list->n);
    if (term.support == 0) {
        return STATUS_OK;
    }
    TRY(moment_matrix(list->temporary, list->basis, a, b, true, &list->matrices[list->count]));
    list->terms[list->count++] = term;
    return STATUS_OK;
}

static status_code on_unknowns(arena *memory, const box_grid *grid, const double *field,
                               double **values) {
    int64_t n = grid_unknown_count(grid);
    int64_t length = grid_extent(grid, 0);
    ALLOCATE(memory, *values, n);
    for (int64_t line = 0; line < n; line += length) {
        memcpy(*values + line, field + grid_node_of(grid, line), (size_t)length * sizeof *field);
    }
    return STATUS_OK;
}

static status_code add_terms(arena *memory, arena *temporary, const random_medium *medium,
                             const chaos_basis *basis, kron_operator *op) {
    const stencil *mean = op->mean;
    int s = medium->variables;
    int most_terms = 2 * s + s * (s + 1) / 2;
    term_list list = {.basis = basis, .n = op->n, .temporary = temporary};
    ALLOCATE(memory, list.terms, most_terms);
    ALLOCATE(temporary, list.matrices, most_terms);
    double **k; /* E[k], k_1, ..., k_s */
    ALLOCATE(temporary, k, s + 1);
    k[0] = mean->wavenumber;

    for (int b = 1; b <= s; b++) {
        TRY(on_unknowns(memory, &medium->grid, medium->modes[b - 1], &k[b]));
        kron_term boundary = {.factors = {mean->absorption, k[b]}, .coefficient = -I};
        TRY(add_term(&list, 0, b, boundary));
        for (int a = 0; a <= b; a++) {
            kron_term mass = {.factors = {mean->weight, k[a], k[b]},
                              .coefficient = a == b ? -1 : -2,
                              .in_mass = true};
            TRY(add_term(&list, a, b, mass));
        }
    }
    op->terms = list.terms;
    op->term_count = list.count;
    return operator_couple(memory, list.matrices, op);
}

status_code galerkin_create(arena *memory, const random_medium *medium, const chaos_basis *basis,
                            kron_operator *op) {
    stencil *mean;
    ALLOCATE(memory, mean, 1);
    TRY(stencil_create(memory, medium, mean));
    *op = (kron_operator){.n = mean->n, .p = basis->size, .mean = mean};
    arena temporary = {0};
    status_code status = add_terms(memory, &temporary, medium, basis, op);
    arena_free(&temporary);
    return status;
}

double galerkin_bytes(const kron_operator *op, int variables) {
    return stencil_bytes(&op->mean->grid) + (double)op->n * variables * sizeof(double) +
           (double)op->row_start[op->p] * sizeof(coupling);
}

double galerkin_spread(const kron_operator *op) {
    double mean_square = 0;
    double variance = 0;
    for (int64_t i = 0; i < op->n; i++) {
        mean_square += op->mean->weight[i] * op->mean->wavenumber[i] * op->mean->wavenumber[i];
    }
    /* The entry (0, 0) of G_aa is the variance of ξ_a. */
    for (int64_t e = 0; e < op->row_start[1] && op->couplings[e].column == 0; e++) {
        for (int64_t i = 0; i < op->n; i++) {
            variance += op->couplings[e].value * term_field(&op->terms[op->couplings[e].term], i);
        }
    }
    return op->p > 1 && mean_square > 0 ? sqrt(3 * fabs(variance) / mean_square) : 0;
}

double galerkin_nonzeros(const kron_operator *op) {
    const box_grid *grid = &op->mean->grid;
    int64_t in_mean = op->n;
    for (int axis = 0; axis < grid->dimension; axis++) {
        in_mean += 2 * (op->n - op->n / grid_extent(grid, axis));
    }
    double nonzeros = (double)in_mean * op->p;
    /* The supports of the terms that couple two columns are nested, so the largest counts. */
    for (int j = 0; j < op->p; j++) {
        int64_t widest = 0;
        for (int64_t e = op->row_start[j]; e < op->row_start[j + 1]; e++) {
            coupling entry = op->couplings[e];
            widest = max_index(widest, op->terms[entry.term].support);
            if (e + 1 == op->row_start[j + 1] || op->couplings[e + 1].column != entry.column) {
                nonzeros += entry.column == j ? 0 : (double)widest;
                widest = 0;
            }
        }
    }
    return nonzeros;
}
