/* Statistics on the grid as VTK image data, which ParaView opens. */
#pragma once

#include "cli/files/statistics.h"

kw_status vti_write(const char *path, const kw_problem *problem, const statistics *found);
