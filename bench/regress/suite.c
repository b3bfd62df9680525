#include "bench/regress/suite.h"

#include "bench/regress/statistics.h"
#include "bench/regress/verdict.h"
#include "bench/regress/worker.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

/* In turns, a case that looks this much slower gets more rounds. It is below the threshold for an
 * alarm, so every alarm rests on all the rounds, and stopping early cannot raise false ones. */
static const double SUSPICIOUS_RATIO = 1.04;
enum { STAGES = MAX_SAMPLES / MAX_REPETITIONS };

typedef struct {
    const char *program;
    json_t *context;
    json_t *samples; /* an array for each name */
} side;

static status_code list_cases(const suite_options *options, side *s) {
    json_t *names, *name;
    size_t i;
    TRY(worker_list(s->program, options->full, options->filter, &names));
    s->samples = json_object();
    json_array_foreach(names, i, name) {
        json_object_set_new(s->samples, json_string_value(name), json_array());
    }
    json_decref(names);
    if (json_object_size(s->samples) == 0) {
        return FAIL(STATUS_INVALID, "no case matches '%s'; see kronwave-bench list --full",
                    options->filter);
    }
    return STATUS_OK;
}

static void take_sample(side *s, const char *name) {
    json_t *samples = json_object_get(s->samples, name), *context;
    const json_t *last = json_array_get(samples, json_array_size(samples) - 1);
    if (!samples || json_object_get(last, "error_occurred")) {
        return;
    }
    json_array_append_new(samples, worker_sample(s->program, name, &context));
    if (s->context) {
        json_decref(context);
    } else {
        s->context = context;
    }
}

/* A round takes one sample of each case, so a case's samples are spread over the whole run. The
 * sides alternate in going first. */
static void run_rounds(side *sides, int count, json_t *names, int first, int end) {
    bool show_progress = isatty(STDERR_FILENO);
    for (int round = first; round < end; round++) {
        const char *name;
        json_t *unused;
        json_object_foreach(names, name, unused) {
            if (show_progress) {
                fprintf(stderr, "\r\033[Kround %d of %d: %s", round + 1, end, name);
            }
            for (int i = 0; i < count; i++) {
                take_sample(&sides[(i + round) % count], name);
            }
        }
    }
    if (show_progress) {
        fputs("\r\033[K", stderr);
    }
}

static status_code make_record(side *s, record *out) {
    json_t *benchmarks = json_array(), *samples, *sample;
    const char *name;
    size_t i;
    int family = 0;
    json_object_foreach(s->samples, name, samples) {
        json_int_t repetitions = (json_int_t)json_array_size(samples);
        json_array_foreach(samples, i, sample) {
            json_object_set_new(sample, "family_index", json_integer(family));
            json_object_set_new(sample, "per_family_instance_index", json_integer(0));
            json_object_set_new(sample, "repetitions", json_integer(repetitions));
            json_object_set_new(sample, "repetition_index", json_integer((json_int_t)i));
            json_array_append(benchmarks, sample);
        }
        family++;
    }
    if (!s->context) { /* every process died */
        s->context = json_object();
    }
    json_t *document = json_pack("{si sO so}", "format", RECORD_FORMAT, "context", s->context,
                                 "benchmarks", benchmarks);
    record_free(out);
    status_code status = record_from_json(document, out);
    json_decref(document);
    return status;
}

static status_code make_records(side *sides, int count, record records[]) {
    for (int i = 0; i < count; i++) {
        TRY(make_record(&sides[i], &records[i]));
    }
    return STATUS_OK;
}

/* A gain gets one more stage too, as the first alone is too short to confirm it. */
static json_t *suspects(const record *before, const record *after, bool with_gains) {
    json_t *names = json_object();
    verdict verdicts[MAX_CASES];
    int count = judge(before, after, verdicts);
    for (const verdict *v = verdicts; v < verdicts + count; v++) {
        if (v->change.ratio > SUSPICIOUS_RATIO || (with_gains && v->change.ratio < 1 / THRESHOLD)) {
            json_object_set_new(names, v->after->name, json_null());
        }
    }
    return names;
}

static status_code follow_up(side sides[2], int rounds, record records[2]) {
    /* The shared mark tells `judge` that the samples form pairs. */
    json_t *mark = json_sprintf("%lld-%d", (long long)time(NULL), (int)getpid());
    json_object_set(sides[0].context, "turns", mark);
    json_object_set_new(sides[1].context, "turns", mark);
    for (int stage = 1; stage < STAGES; stage++) {
        json_t *names = suspects(&records[0], &records[1], stage == 1);
        run_rounds(sides, 2, names, stage * rounds, (stage + 1) * rounds);
        json_decref(names);
        TRY(make_records(sides, 2, records));
    }
    return STATUS_OK;
}

static status_code run_sides(const suite_options *options, side *sides, int count, json_t *names,
                             record records[]) {
    for (int i = 0; i < count; i++) {
        TRY(list_cases(options, &sides[i]));
        json_object_update(names, sides[i].samples);
    }
    run_rounds(sides, count, names, 0, options->repetitions);
    TRY(make_records(sides, count, records));
    return count == 2 ? follow_up(sides, options->repetitions, records) : STATUS_OK;
}

status_code suite_run(const suite_options *options, const char *const programs[], int count,
                      record records[]) {
    side sides[2] = {{.program = programs[0]}, {.program = programs[count - 1]}};
    json_t *names = json_object();
    status_code status = run_sides(options, sides, count, names, records);
    json_decref(names);
    for (int i = 0; i < 2; i++) {
        json_decref(sides[i].context);
        json_decref(sides[i].samples);
    }
    return status;
}
