/* Statistics at points as CSV: a heading, then a row for each point. */
#pragma once

#include "cli/files/statistics.h"

#include <stdio.h>

void csv_print(FILE *stream, real_list points, const statistics *found);
kw_status csv_write(const char *path, real_list points, const statistics *found);
