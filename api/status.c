#include "api/status.h"

#define SAME(name) _Static_assert((int)STATUS_##name == (int)KW_##name, "the statuses must agree")
SAME(OK);
SAME(FAILED);
SAME(INVALID);
SAME(NOT_CONVERGED);
SAME(OUT_OF_MEMORY);
SAME(CANCELLED);

const char *kw_last_error(void) { return status_message(); }

const char *kw_version(void) { return KW_VERSION; }
