/* The mean block S = L - i diag(e·k) - (1 + iβ) diag(w·k²) on a grid's unknowns, for k = E[k].
 *
 * It is kept as (S x)_i = diagonal_i x_i + Σ link (x_i - x_neighbour). Differences of neighbours
 * are nearly exact, so single precision does not lose the factor 1/(kh)² to cancellation. */
#pragma once

#include "kron/block.h"
#include "kron/medium.h"

#include <stdbool.h>

typedef struct {
    box_grid grid;
    int64_t n;
    int64_t strides[MAX_DIMENSION];
    double shift;       /* β */
    double *wavenumber; /* E[k] */
    double *weight;     /* w */
    double *absorption; /* e */
    /* In each precision: n complex values, and for each axis the real link from every unknown to
     * the next one, which is zero at a line's end and for a stride before the array. */
    void *diagonal[PRECISION_COUNT];
    void *links[PRECISION_COUNT][MAX_DIMENSION];
} stencil;

status_code stencil_create(arena *memory, const random_medium *medium, stencil *s);

/* `s` with the shift β. The two share the rest of their arrays. */
status_code stencil_shift(arena *memory, const stencil *s, double shift, stencil *shifted);

double stencil_bytes(const box_grid *grid);

/* Entries of S: (i, i), and minus (i, i + strides[axis]), which is 0 at a line's end. */
double complex stencil_diagonal(const stencil *s, int64_t i);
static inline double stencil_link(const stencil *s, int axis, int64_t i) {
    return ((const double *)s->links[PRECISION_DOUBLE][axis])[i];
}

/* The diagonal of S - L. */
static inline double complex stencil_potential(const stencil *s, int64_t i) {
    double k = s->wavenumber[i];
    return -s->weight[i] * k * k - (s->absorption[i] + s->shift * s->weight[i] * k) * k * I;
}

/* Y = S X, as a map on blocks with any number of columns. */
block_map stencil_map(const stencil *s);

/* Serially, `rows` of S x, or of conj(S) x, where x is a whole column and y starts at rows.first.
 */
void stencil_apply_rows(const stencil *s, precision_kind precision, bool conjugate,
                        index_range rows, const void *x, void *y);
