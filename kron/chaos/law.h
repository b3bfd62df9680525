/* The law of one random variable. */
#pragma once

#include "kron/arena.h"

#include <stdint.h>

typedef enum { LAW_UNIFORM, LAW_NORMAL, LAW_BETA, LAW_GAMMA, LAW_SAMPLES } law_kind;

/* {0} is the uniform law. */
typedef struct {
    law_kind kind;
    int64_t parameter_count;
    const double *parameters;
} random_law;

double law_mean(const random_law *law);
