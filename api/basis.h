/* The public handle of a chaos basis. */
#pragma once

#include "api/kronwave.h"
#include "kron/chaos/basis.h"

struct kw_basis {
    chaos_basis chaos;
    arena memory; /* empty in a basis that is part of a result */
};
