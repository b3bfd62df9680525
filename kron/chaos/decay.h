/* How the coefficients of an expansion fall off with the total degree. */
#pragma once

#include "kron/chaos/expansion.h"

typedef struct {
    int degree;
    double norm;                        /* the 2-norm of all coefficients */
    double degree_norm[MAX_DEGREE + 1]; /* that of each degree's */
    double degree_max[MAX_DEGREE + 1];  /* γ: each degree's largest |coefficient| */
} chaos_decay;

/* For a full expansion this is one pass, and it allocates nothing and cannot fail. */
status_code decay_measure(const chaos_expansion *u, chaos_decay *decay);
