/* Ctrl-C ends the program at once, except while files are written: then it waits until the
 * unfinished ones have been removed. */
#pragma once

#include "cli/files/files.h"

void interrupts_hold(void);
/* KW_CANCELLED if a signal is waiting, and otherwise `status`. */
kw_status unless_interrupted(kw_status status);
/* Lets a waiting signal end the program. */
void interrupts_release(void);
