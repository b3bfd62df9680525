#include "cli/files/field.h"
#include "cli/files/node.h"
#include "cli/files/problem_file.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <strings.h>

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
