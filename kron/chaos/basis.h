/* Products of orthonormal polynomials in s variables up to total degree r, ordered by total degree
 * and then descending lexicographically. A basis of lower degree is therefore a leading part. */
#pragma once

#include "kron/chaos/law.h"

typedef struct {
    int variables;    /* s */
    int degree;       /* r */
    int size;         /* p */
    int32_t *indices; /* p rows of s */
    int *shell_start; /* r + 2 items: total degree d has columns shell_start[d]..[d + 1] - 1 */
    random_law *laws;
} chaos_basis;

/* p, as a real number so that it cannot overflow. */
double basis_size_for(int variables, int degree);

/* Copies the laws. */
status_code basis_create(arena *memory, int variables, const random_law *laws, int degree,
                         chaos_basis *basis);
