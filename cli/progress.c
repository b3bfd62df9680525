#include "cli/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { WIDTH = 60 };
static const double SECONDS_PER_FRAME = 0.1;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Plain carriage returns work on every terminal. */
static void draw(const progress *shown, const char *text) {
    if (shown->visible) {
        fprintf(stderr, "\r%-*.*s\r", WIDTH, WIDTH, text);
    }
}

progress progress_begin(bool wanted) {
    progress shown = {.visible = wanted && isatty(STDERR_FILENO), .started = now()};
    draw(&shown, "setting up");
    return shown;
}

int progress_step(void *context, const char *stage, int step, double residual) {
    progress *shown = context;
    if (shown->visible && now() - shown->drawn >= SECONDS_PER_FRAME) {
        char text[WIDTH + 1];
        shown->drawn = now();
        snprintf(text, sizeof text, "%s: step %d, residual %.1e, %.1f s", stage, step, residual,
                 shown->drawn - shown->started);
        draw(shown, text);
    }
    return 0;
}

void progress_end(const progress *shown) { draw(shown, ""); }
