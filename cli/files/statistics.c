#include "cli/files/statistics.h"

#include "cli/files/number.h"
#include "cli/files/result_names.h"

static kw_status add_moments(pool *memory, const kw_result *result, statistics *found) {
    static const char *const names[] = {"mean_re", "mean_im", "variance_re", "variance_im"};
    double *values[MOMENT_FIELDS];
    for (int i = 0; i < MOMENT_FIELDS; i++) {
        RESERVE(memory, values[i], found->nodes);
        found->fields[found->count++] = (named_field){names[i], values[i]};
    }
    kw_complex *mean;
    RESERVE(memory, mean, found->nodes);
    CHECK(from_library(kw_result_coefficient(result, 0, mean)));
    for (int64_t node = 0; node < found->nodes; node++) {
        values[MEAN_RE][node] = mean[node].re;
        values[MEAN_IM][node] = mean[node].im;
    }
    return from_library(kw_result_variance(result, values[VARIANCE_RE], values[VARIANCE_IM]));
}

/* Lists the field at `index` in `stack`. */
static kw_status add_field(pool *memory, statistics *found, const char *prefix, const char *suffix,
                           const double *stack, int index) {
    named_field *field = &found->fields[found->count++];
    OBTAIN(field->name, pool_format(memory, "%s%s", prefix, suffix));
    field->values = stack + index * found->nodes;
    return KW_OK;
}

static kw_status add_sobol(pool *memory, const kw_report *problem, const kw_result *result,
                           statistics *found) {
    int variables = (int)kw_report_length(problem, "variables");
    double *first, *total;
    RESERVE(memory, first, variables * found->nodes);
    RESERVE(memory, total, variables * found->nodes);
    CHECK(from_library(kw_result_sobol(result, first, total)));
    found->sobol_first = first;
    found->sobol_total = total;
    for (int l = 0; l < variables; l++) {
        const char *name = kw_report_text(problem, "variables", l);
        CHECK(add_field(memory, found, "sobol_first_", name, first, l));
        CHECK(add_field(memory, found, "sobol_total_", name, total, l));
    }
    return KW_OK;
}

typedef kw_status sampler(const kw_result *result, int count, const double *values, int64_t samples,
                          uint64_t seed, double *fields);

static kw_status add_sampled(pool *memory, const kw_result *result, statistics_request request,
                             sampler *sample, const char *prefix, real_list at, statistics *found) {
    if (at.count == 0) {
        return KW_OK;
    }
    double *stack;
    RESERVE(memory, stack, at.count * found->nodes);
    CHECK(from_library(sample(result, at.count, at.items, request.samples, request.seed, stack)));
    for (int i = 0; i < at.count; i++) {
        CHECK(add_field(memory, found, prefix, number_format(at.items[i]).text, stack, i));
    }
    return KW_OK;
}

kw_status statistics_of_fields(pool *memory, const kw_problem *problem, const kw_result *result,
                               statistics_request request, statistics *found) {
    const kw_report *described = kw_problem_report(problem);
    *found = (statistics){.nodes = (int64_t)kw_report_number(kw_result_report(result), "nodes")};
    RESERVE(memory, found->fields,
            MOMENT_FIELDS + 2 * kw_report_length(described, "variables") + request.levels.count +
                request.thresholds.count);
    CHECK(add_moments(memory, result, found));
    if (request.sobol) {
        CHECK(add_sobol(memory, described, result, found));
    }
    found->first_sampled = found->count;
    CHECK(add_sampled(memory, result, request, kw_result_quantiles, QUANTILE_PREFIX, request.levels,
                      found));
    return add_sampled(memory, result, request, kw_result_exceedance, EXCEEDANCE_PREFIX,
                       request.thresholds, found);
}

kw_status statistics_at_points(pool *memory, const kw_problem *problem, const kw_result *result,
                               real_list points, statistics_request request, statistics *found) {
    int dimension = (int)kw_report_number(kw_problem_report(problem), "dimension");
    kw_result *values;
    CHECK(
        from_library(kw_result_at_points(result, points.count / dimension, points.items, &values)));
    kw_status status = statistics_of_fields(memory, problem, values, request, found);
    kw_result_destroy(values);
    return status;
}

real_list receivers_of(const kw_problem *problem) {
    const kw_report *report = kw_problem_report(problem);
    return (real_list){(int)kw_report_length(report, "receivers"),
                       kw_report_numbers(report, "receivers")};
}
