/* Deciding which cases regressed between two records. docs/regression.md gives the rules. */
#pragma once

#include "bench/regress/change.h"

static const double THRESHOLD = 1.10;

typedef enum {
    TIME_SAME,
    TIME_FASTER,
    TIME_SLOWER,
    TIME_UNCLEAR,             /* beyond the threshold, but the rank test does not agree */
    TIME_SLOWER_WITH_MACHINE, /* the triad slowed down too */
    TIME_TOO_FEW_SAMPLES,
} time_verdict;

typedef struct {
    const series *before, *after;
    time_change change;
    double p_value; /* for a change in the ratio's direction */
    time_verdict time;
    bool worse[METRIC_COUNT];
    bool regressed;
} verdict;

/* The keys in which the machines, compilers or libraries differ, and NULL past the last. */
const char *setup_difference(const record *before, const record *after, int index);

/* Fills a verdict for each case that both records have, at most MAX_CASES, and counts them. */
int judge(const record *before, const record *after, verdict *verdicts);
