#include "bench/regress/verdict.h"

#include "bench/regress/statistics.h"

#include <math.h>

static const double FALSE_ALARM_LEVEL = 0.01;
/* A small process's peak moves by a huge page or two from run to run. */
static const double MEMORY_SLACK_MIB = 4;
/* Two solutions within the tolerance may differ by the condition number times it. */
static const double NORM_SLACK_IN_TOLERANCES = 1000;

/* The first GEMM_KEYS of these bear on the speed of gemm. */
static const char *const SETUP_KEYS[] = {"host_name", "cpu",   "num_cpus",    "threads",
                                         "kernel",    "blas",  "environment", "isa",
                                         "compiler",  "flags", "fftw",        "libc"};
enum { GEMM_KEYS = 7, ALL_KEYS = sizeof SETUP_KEYS / sizeof *SETUP_KEYS };

static const char *difference_among(int keys, const record *before, const record *after,
                                    int index) {
    for (int i = 0; i < keys; i++) {
        const json_t *old = json_object_get(before->context, SETUP_KEYS[i]);
        const json_t *new = json_object_get(after->context, SETUP_KEYS[i]);
        if ((old || new) && !json_equal(old, new) && index-- == 0) {
            return SETUP_KEYS[i];
        }
    }
    return NULL;
}

const char *setup_difference(const record *before, const record *after, int index) {
    return difference_among(ALL_KEYS, before, after, index);
}

static time_verdict judge_time(const verdict *v, bool significant, bool allow_for_bandwidth) {
    double ratio = v->change.ratio;
    if (!v->change.enough_samples) {
        return TIME_TOO_FEW_SAMPLES;
    }
    if (ratio <= THRESHOLD && ratio >= 1 / THRESHOLD) {
        return TIME_SAME;
    }
    if (!significant) {
        return TIME_UNCLEAR;
    }
    if (ratio < 1) {
        return TIME_FASTER;
    }
    double drift =
        series_median(v->before, METRIC_BANDWIDTH) / series_median(v->after, METRIC_BANDWIDTH);
    return allow_for_bandwidth && ratio <= THRESHOLD * drift ? TIME_SLOWER_WITH_MACHINE
                                                             : TIME_SLOWER;
}

/* A metric that either side lacks is NaN, and so never worse. */
static bool is_worse(const verdict *v, metric which) {
    double before = series_median(v->before, which), after = series_median(v->after, which);
    double tolerance = series_median(v->before, METRIC_TOLERANCE);
    switch (which) {
    case METRIC_SECONDS:
        return v->time == TIME_SLOWER;
    case METRIC_PEAK_MIB:
        return after > THRESHOLD * before && after > before + MEMORY_SLACK_MIB;
    case METRIC_STEPS:
    case METRIC_OPERATOR_COLUMNS:
    case METRIC_BLOCK_SOLVES:
    case METRIC_INNER_STEPS:
        return after > THRESHOLD * before;
    case METRIC_RESIDUAL:
        return after > THRESHOLD * before && !(after <= tolerance);
    case METRIC_SOLUTION_NORM:
        return fabs(after - before) > NORM_SLACK_IN_TOLERANCES * tolerance * before;
    default:
        return false;
    }
}

int judge(const record *before, const record *after, verdict *verdicts) {
    comparison_basis basis = {.paired = json_equal(json_object_get(before->context, "turns"),
                                                   json_object_get(after->context, "turns")),
                              .same_gemm = !difference_among(GEMM_KEYS, before, after, 0)};
    double p_slower[MAX_CASES], p_faster[MAX_CASES];
    int count = 0;
    for (int i = 0; i < after->case_count; i++) {
        const series *new = &after->cases[i], *old = record_find(before, new->name);
        if (old) {
            time_change change = measure_change(old, new, basis);
            p_slower[count] = change.p_slower;
            p_faster[count] = change.p_faster;
            verdicts[count++] = (verdict){old, new, .change = change};
        }
    }

    /* Turns cancel drift by themselves, and with another set-up the triad is on trial too. */
    bool allow_for_bandwidth = !basis.paired && !setup_difference(before, after, 0);
    for (int i = 0; i < count; i++) {
        verdict *v = &verdicts[i];
        const double *p_values = v->change.ratio < 1 ? p_faster : p_slower;
        v->p_value = p_values[i];
        bool significant = stands_among(p_values, count, i, FALSE_ALARM_LEVEL);
        v->time = judge_time(v, significant, allow_for_bandwidth);
        v->regressed = v->after->error && !v->before->error;
        for (metric which = 0; which < METRIC_COUNT; which++) {
            v->worse[which] = is_worse(v, which);
            v->regressed |= v->worse[which];
        }
    }
    return count;
}
