/* The single file that --out names. */
#pragma once

#include "cli/files/files.h"

/* Refuses a folder, a place that cannot be written, and a file of a result. */
kw_status check_destination(const char *path);
