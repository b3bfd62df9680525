#include "precond/dense.h"

#include <math.h>
#include <string.h>

void zgesv_(const int *n, const int *columns, double complex *a, const int *lda, int *pivots,
            double complex *b, const int *ldb, int *info);

bool dense_invert(int m, double complex *a, double complex *inverse, int *pivots) {
    memset(inverse, 0, (size_t)m * (size_t)m * sizeof *inverse);
    for (int64_t i = 0; i < m; i++) {
        inverse[i * m + i] = 1;
    }
    int info = 0;
    if (m > 0) {
        zgesv_(&m, &m, a, &m, pivots, inverse, &m, &info);
    }
    return info == 0;
}

double dense_largest(int64_t count, const double complex *values) {
    const double *parts = (const double *)values;
    double largest = 0;
    double sum = 0;
#pragma omp simd reduction(max : largest) reduction(+ : sum)
    for (int64_t i = 0; i < 2 * count; i++) {
        largest = fabs(parts[i]) > largest ? fabs(parts[i]) : largest;
        sum += parts[i];
    }
    return isnan(sum) ? INFINITY : largest;
}
