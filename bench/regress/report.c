#include "bench/regress/report.h"

#include "bench/regress/table.h"
#include "bench/regress/verdict.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { REMARK_SIZE = 400 };

static void add_limit(json_t *table, const series *s) {
    double bandwidth = series_median(s, METRIC_SHARE_OF_BANDWIDTH);
    double gemm = series_median(s, METRIC_SHARE_OF_GEMM);
    table_add_number(table, "%.2f", series_median(s, METRIC_TRIADS));
    table_add_number(table, "%.1f%%", 100 * bandwidth);
    table_add_number(table, "%.1f%%", 100 * gemm);
}

status_code report_record(const record *r, bool markdown, FILE *out) {
    static const char *const header[] = {
        "case", "time", "triads", "of bandwidth", "of gemm", "steps", "residual", "peak", ""};
    json_t *table = table_create(header, sizeof header / sizeof *header);
    int failures = 0;
    for (int i = 0; i < r->case_count; i++) {
        const series *s = &r->cases[i];
        table_start_row(table);
        table_add_cell(table, "%s", s->name);
        table_add_time(table, series_median(s, METRIC_SECONDS));
        add_limit(table, s);
        table_add_number(table, "%.0f", series_median(s, METRIC_STEPS));
        table_add_number(table, "%.1e", series_median(s, METRIC_RESIDUAL));
        table_add_number(table, "%.0f MiB", series_median(s, METRIC_PEAK_MIB));
        table_add_cell(table, "%s", s->error ? s->error : "");
        failures += s->error != NULL;
    }
    table_finish(table, markdown, out);
    return failures ? FAIL(STATUS_FAILED, "%d of %d cases failed", failures, r->case_count)
                    : STATUS_OK;
}

static void add_remarks(json_t *table, const verdict *v) {
    static const char *const about_time[] = {
        [TIME_SAME] = "same",
        [TIME_FASTER] = "faster",
        [TIME_SLOWER] = "slower",
        [TIME_UNCLEAR] = "within the noise",
        [TIME_SLOWER_WITH_MACHINE] = "slower, but so was the machine",
        [TIME_TOO_FEW_SAMPLES] = "too few samples to judge the time",
    };
    char changes[REMARK_SIZE] = "";
    for (metric which = METRIC_SECONDS + 1; which < METRIC_COUNT; which++) {
        size_t used = strlen(changes);
        if (v->worse[which]) {
            snprintf(changes + used, sizeof changes - used, "%s %.6g -> %.6g; ", metric_key(which),
                     series_median(v->before, which), series_median(v->after, which));
        }
    }
    const char *alarm = v->regressed ? "REGRESSION: " : "";
    if (v->after->error) {
        table_add_cell(table, "%sfailed: %s", alarm, v->after->error);
    } else {
        table_add_cell(table, "%s%s%s%s", alarm, changes, *changes ? "time: " : "",
                       about_time[v->time]);
    }
}

static void print_verdicts(const verdict *verdicts, int count, bool markdown, FILE *out) {
    static const char *const header[] = {"case", "old",     "new",    "net change",
                                         "p",    "samples", "verdict"};
    json_t *table = table_create(header, sizeof header / sizeof *header);
    for (const verdict *v = verdicts; v < verdicts + count; v++) {
        table_start_row(table);
        table_add_cell(table, "%s", v->after->name);
        table_add_time(table, series_median(v->before, METRIC_SECONDS));
        table_add_time(table, series_median(v->after, METRIC_SECONDS));
        table_add_number(table, "%+.1f%%", 100 * (v->change.ratio - 1));
        table_add_number(table, "%.1g", v->time == TIME_TOO_FEW_SAMPLES ? NAN : v->p_value);
        table_add_cell(table, "%d, %d", v->before->counts[METRIC_SECONDS],
                       v->after->counts[METRIC_SECONDS]);
        add_remarks(table, v);
    }
    table_finish(table, markdown, out);
    fputc('\n', out);
}

static void name_lone_cases(const record *own, const record *other, const char *side, FILE *out) {
    for (int i = 0; i < own->case_count; i++) {
        if (!record_find(other, own->cases[i].name)) {
            fprintf(out, "- only in the %s record: %s\n", side, own->cases[i].name);
        }
    }
}

static void warn_of_setup(const record *before, const record *after, FILE *out) {
    const char *key;
    for (int i = 0; (key = setup_difference(before, after, i)); i++) {
        char *old = json_dumps(json_object_get(before->context, key), JSON_ENCODE_ANY);
        char *new = json_dumps(json_object_get(after->context, key), JSON_ENCODE_ANY);
        fprintf(out, "- warning: the contexts differ in %s: %s -> %s\n", key, old ? old : "none",
                new ? new : "none");
        free(old);
        free(new);
    }
}

status_code report_comparison(const record *before, const record *after, bool markdown, FILE *out) {
    verdict verdicts[MAX_CASES];
    int count = judge(before, after, verdicts), regressions = 0;
    if (count > 0) {
        print_verdicts(verdicts, count, markdown, out);
    }
    warn_of_setup(before, after, out);
    name_lone_cases(before, after, "old", out);
    name_lone_cases(after, before, "new", out);
    if (count == 0) {
        return FAIL(STATUS_INVALID, "the records have no case in common");
    }
    for (int i = 0; i < count; i++) {
        regressions += verdicts[i].regressed;
    }
    if (regressions > 0) {
        return FAIL(STATUS_FAILED, "%d of %d cases regressed", regressions, count);
    }
    fprintf(out, "- no regression in %d cases\n", count);
    return STATUS_OK;
}
