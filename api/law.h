/* The public handle of a law. */
#pragma once

#include "api/kronwave.h"
#include "kron/chaos/law.h"

/* A handle points at a random_law, so that a problem can lend out its own. */
static inline const kw_law *law_handle(const random_law *law) { return (const kw_law *)law; }

/* The law behind a handle: the uniform one for NULL. */
const random_law *law_of(const kw_law *law);
