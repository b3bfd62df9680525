/* One line on the terminal that shows how a solve is going. */
#pragma once

#include <stdbool.h>

typedef struct {
    bool visible;
    double started, drawn; /* in seconds */
} progress;

/* Visible if it is `wanted` and the standard error is a terminal. */
progress progress_begin(bool wanted);
/* A kw_monitor, whose context is the progress. */
int progress_step(void *context, const char *stage, int step, double residual);
void progress_end(const progress *shown);
