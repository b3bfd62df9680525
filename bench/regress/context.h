/* What a record says about the build, the machine and the process. */
#pragma once

#include <jansson.h>

json_t *context_describe(void);

double process_peak_mib(void);
