#include "cli/files/field.h"
#include "cli/files/node.h"
#include "cli/files/problem_file.h"

#include <limits.h>
#include <math.h>
#include <string.h>

enum { MOST_SAMPLES = 1000000 };

/* The library's complaint about a field's values, with the file that they came from. */
static kw_status about_field(const node *given, kw_status status) {
    const node *file = node_get(given, "file");
    if (from_library(status) != KW_OK && file) {
        bool raw = node_get(given, "dtype") != NULL;
        error_set("%s: %s%s", file->text, files_last_error(),
                  raw ? " (are dtype and byte_order right?)" : "");
    }
    return at_node(given, status);
}

kw_status read_medium(pool *memory, const node *entry, kw_problem *problem) {
    const node *given, *frequency = node_get(entry, "frequency");
    double *field, hertz;
    CHECK(node_check_keys(entry, "velocity, frequency, wavenumber"));
    CHECK(node_one_of(entry, "velocity, wavenumber", &given));
    if (strcmp(given->key, "wavenumber") == 0) {
        if (frequency) {
            return REFUSE_AT(frequency, "goes with 'velocity', not 'wavenumber'; remove it");
        }
        CHECK(field_read_real(memory, given, problem, &field));
        return about_field(given, kw_problem_set_wavenumber(problem, field));
    }
    CHECK(node_require(entry, "frequency", &frequency));
    CHECK(node_number(frequency, &hertz));
    if (hertz <= 0) {
        return REFUSE_AT(frequency, "must be positive, not %.60s", frequency->text);
    }
    CHECK(field_read_real(memory, given, problem, &field));
    return about_field(given, kw_problem_set_velocity(problem, field, hertz));
}

/* ---- Laws ------------------------------------------------------------------------------------ */

static kw_status read_samples(pool *memory, const node *given, double **values, int64_t *count) {
    if (given->kind == NODE_LIST) {
        *count = given->count;
        RESERVE(memory, *values, *count);
        return node_numbers(given, given->count, "[0.1, 0.4, ...]", *values);
    }
    if (given->kind == NODE_MAP) {
        CHECK(node_check_keys(given, DATA_FILE_KEYS));
    }
    data_file file;
    CHECK(data_file_read(memory, given, true, &file));
    *count = shape_count(file.array.shape);
    if (shape_squeezed(file.array.shape).rank > 1 || file.array.type.kind == 'c') {
        return REFUSE_AT(given, "%s has shape (%s); keep one row or one column of real values",
                         file.name, shape_format(file.array.shape, ", ").text);
    }
    if (*count > MOST_SAMPLES) {
        return REFUSE_AT(given, "%s holds %lld samples, past the limit of %d; thin them out",
                         file.name, (long long)*count, MOST_SAMPLES);
    }
    RESERVE(memory, *values, *count);
    for (int64_t i = 0; i < *count; i++) {
        (*values)[i] = array_item(&file.array, i).re;
    }
    return KW_OK;
}

static kw_status read_law(pool *memory, const node *given, kw_law **law) {
    if (given->kind != NODE_MAP) {
        int kind;
        CHECK(node_choice(given, "uniform, normal, beta, gamma, samples", &kind));
        if (kind > 1) {
            return REFUSE_AT(given, "write {beta: [a, b]}, {gamma: shape} or {samples: FILE}");
        }
        return LIBRARY_AT(given, kw_law_create(given->text, NULL, 0, law));
    }
    const node *kind;
    CHECK(node_check_keys(given, "beta, gamma, samples"));
    CHECK(node_one_of(given, "beta, gamma, samples", &kind));
    double shape[2], *parameters = shape;
    int64_t count = strcmp(kind->key, "beta") == 0 ? 2 : 1;
    if (strcmp(kind->key, "samples") == 0) {
        CHECK(read_samples(memory, kind, &parameters, &count));
    } else {
        CHECK(node_numbers(kind, (int)count, count == 2 ? "[a, b]" : "{gamma: 3}", shape));
    }
    return LIBRARY_AT(kind, kw_law_create(kind->key, parameters, count, law));
}

/* ---- Random variables ------------------------------------------------------------------------ */

typedef struct {
    const char *name;
    double region[2 * MAX_AXES];
    kw_law *law;
} variable;

/* An empty or infinite end is no bound. */
static kw_status read_bound(const node *end, double *bound) {
    const char *word = end->text + strspn(end->text, "+-.");
    if (strcasecmp(word, "inf") == 0) {
        *bound = end->text[0] == '-' ? -INFINITY : INFINITY;
        return KW_OK;
    }
    return end->empty ? KW_OK : node_number(end, bound);
}

static kw_status read_region(const node *given, int dimension, double *region) {
    static const char *const axes[] = {"x", "x, y", "x, y, z"};
    CHECK(node_check_keys(given, axes[dimension - 1]));
    EACH_ITEM(range, given) {
        if (range->kind != NODE_LIST || range->count != 2) {
            return REFUSE_AT(range, "expected 2 numbers, as in [low, high]");
        }
        double *bounds = region + 2 * (range->key[0] - 'x');
        CHECK(read_bound(range->first, bounds));
        CHECK(read_bound(range->first->next, bounds + 1));
    }
    return KW_OK;
}

static kw_status add_karhunen_loeve(const node *entry, const node *kl, const variable *added,
                                    kw_problem *problem) {
    const node *kernel, *length, *terms, *deviation, *smoothness = node_get(kl, "smoothness");
    CHECK(node_check_keys(kl, "kernel, length, terms, relative_std, smoothness"));
    CHECK(node_require(kl, "kernel", &kernel));
    CHECK(node_require(kl, "length", &length));
    CHECK(node_require(kl, "terms", &terms));
    CHECK(node_require(kl, "relative_std", &deviation));
    double lengths[MAX_AXES], relative_std, nu = 1.5;
    int kind, count;
    CHECK(node_choice(kernel, "matern, exponential, gaussian", &kind));
    CHECK(node_per_axis(length, dimension_of(problem), lengths));
    CHECK(node_integer(terms, 1, INT_MAX, &count));
    CHECK(node_number(deviation, &relative_std));
    if (smoothness && kind > 0) {
        return REFUSE_AT(smoothness, "applies to the matern kernel alone; remove it");
    }
    if (smoothness) {
        CHECK(node_number(smoothness, &nu));
    }
    return LIBRARY_AT(entry, kw_problem_add_karhunen_loeve(problem, added->name, kernel->text,
                                                           lengths, nu, count, relative_std,
                                                           added->region, added->law));
}

static kw_status add_variable(pool *memory, const node *entry, const variable *added,
                              kw_problem *problem) {
    const node *given;
    CHECK(node_one_of(entry, "relative, mode, kl", &given));
    if (strcmp(given->key, "kl") == 0) {
        return add_karhunen_loeve(entry, given, added, problem);
    }
    double relative, *mode;
    if (strcmp(given->key, "mode") == 0) {
        CHECK(field_read_real(memory, given, problem, &mode));
        return LIBRARY_AT(
            entry, kw_problem_add_mode(problem, added->name, mode, added->region, added->law));
    }
    CHECK(node_number(given, &relative));
    return LIBRARY_AT(
        entry, kw_problem_add_relative(problem, added->name, relative, added->region, added->law));
}

kw_status read_random_entry(pool *memory, const node *entry, kw_problem *problem) {
    variable added = {.region = {-INFINITY, INFINITY, -INFINITY, INFINITY, -INFINITY, INFINITY}};
    CHECK(node_check_keys(entry, "name, relative, mode, kl, region, law"));
    if (node_get(entry, "name")) {
        CHECK(node_text(node_get(entry, "name"), &added.name));
    }
    if (document_find(entry, "region")) {
        CHECK(read_region(document_find(entry, "region"), dimension_of(problem), added.region));
    }
    if (document_find(entry, "law")) {
        CHECK(read_law(memory, document_find(entry, "law"), &added.law));
    }
    kw_status status = add_variable(memory, entry, &added, problem);
    kw_law_destroy(added.law);
    return status;
}
