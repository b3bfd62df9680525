#include "kron/chaos/recurrence.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Jacobi polynomials, for the density (1 + ξ)^(a-1) (1 - ξ)^(b-1). */
static void fill_jacobi(double a, double b, int count, recurrence *rule) {
    double t = a + b;
    for (int j = 1; j < count; j++) {
        double m = 2 * (j - 1) + t;
        double ratio = j == 1 ? 1 : (j - 2 + t) / (m - 1); /* 0/0 at j = 1 if a + b = 1 */
        rule->diagonal[j] = (b - a) * 4 * j * (j - 1 + t) / (t * m * (m + 2));
        rule->link[j] = 2 * sqrt(j * (j - 1 + a) * (j - 1 + b) * ratio / (m + 1)) / m;
    }
}

static void fill_hermite(int count, recurrence *rule) {
    for (int j = 1; j < count; j++) {
        rule->link[j] = sqrt(j);
    }
}

static void fill_laguerre(double shape, int count, recurrence *rule) {
    for (int j = 1; j < count; j++) {
        rule->diagonal[j] = 2 * j;
        rule->link[j] = sqrt(j * (j - 1 + shape));
    }
}

/* Adds a point mass to a discrete measure, whose total mass is link[0]². The new point is an extra
 * row of the Jacobi matrix, which plane rotations chase down it (Gragg and Harrod, 1984). Unlike
 * Stieltjes's procedure this is stable at any degree, and it needs no vector of the points' size.
 */
static void add_point(double point, double mass, int count, recurrence *rule) {
    double bulge = sqrt(mass);    /* the extra row's entry in column j - 1 */
    double beside = 0;            /* and in column j */
    double above = rule->link[0]; /* row j's entry in column j - 1 */
    for (int j = 0; j < count; j++) {
        double length = sqrt(above * above + bulge * bulge);
        double c = length > 0 ? above / length : 1;
        double s = length > 0 ? bulge / length : 0;
        double gap = point - rule->diagonal[j];
        double transfer = s * (s * gap + 2 * c * beside);
        double next = j + 1 < count ? rule->link[j + 1] : 0;
        rule->link[j] = length;
        rule->diagonal[j] += transfer;
        point -= transfer;
        bulge = c * s * gap + (c * c - s * s) * beside;
        above = c * next;
        beside = -s * next;
    }
}

static int ascending(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

static status_code fill_discrete(arena *scratch, const random_law *law, int count,
                                 recurrence *rule) {
    int64_t samples = law->parameter_count;
    double *points;
    ALLOCATE(scratch, points, samples);
    for (int64_t i = 0; i < samples; i++) {
        points[i] = law->parameters[i] - rule->mean;
    }
    qsort(points, (size_t)samples, sizeof *points, ascending);

    int64_t distinct = 0;
    for (int64_t first = 0, end = 0; first < samples; first = end) {
        while (end < samples && points[end] == points[first]) {
            end++;
        }
        distinct++;
        add_point(points[first], (double)(end - first), distinct < count ? (int)distinct : count,
                  rule);
    }
    rule->diagonal[0] = rule->link[0] = 0;

    int degree = count - 2;
    if (distinct <= degree) {
        return FAIL(STATUS_INVALID,
                    "%" PRId64 " distinct samples carry polynomials up to degree %" PRId64
                    ", not %d; lower the degree or give more samples",
                    distinct, distinct - 1, degree);
    }
    return STATUS_OK;
}

status_code recurrence_create(arena *memory, const random_law *law, int degree, recurrence *rule) {
    int count = degree + 2;
    rule->mean = law_mean(law);
    ALLOCATE(memory, rule->diagonal, count);
    ALLOCATE(memory, rule->link, count);
    status_code status = STATUS_OK;
    switch (law->kind) {
    case LAW_UNIFORM:
        fill_jacobi(1, 1, count, rule);
        break;
    case LAW_NORMAL:
        fill_hermite(count, rule);
        break;
    case LAW_BETA:
        fill_jacobi(law->parameters[0], law->parameters[1], count, rule);
        break;
    case LAW_GAMMA:
        fill_laguerre(law->parameters[0], count, rule);
        break;
    case LAW_SAMPLES: {
        arena scratch = {0};
        status = fill_discrete(&scratch, law, count, rule);
        arena_free(&scratch);
    }
    }
    return status;
}

void recurrence_evaluate(const recurrence *rule, int degree, double xi, double *values) {
    double centred = xi - rule->mean;
    values[0] = 1;
    for (int j = 0; j < degree; j++) {
        double below = j > 0 ? rule->link[j] * values[j - 1] : 0;
        values[j + 1] = ((centred - rule->diagonal[j]) * values[j] - below) / rule->link[j + 1];
    }
}
