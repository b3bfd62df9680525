#include "bench/regress/statistics.h"
#include "tests/support/expect.h"

static void the_median_needs_no_order(void **state) {
    (void)state;
    const double values[] = {5, 1, 100, 2};
    expect_near(median(values, 3), 5, 0);
    expect_near(median(values, 4), 3.5, 0);
    assert_true(isnan(median(values, 0)));
}

/* Splits the ranks 0..m + n - 1 by the bits of `mask`, and returns the inversions. */
static int split_ranks(unsigned mask, int count, double *before, double *after) {
    int m = 0, n = 0, inversions = 0;
    for (int rank = 0; rank < count; rank++) {
        if (mask >> rank & 1) {
            before[m++] = rank;
            inversions += n;
        } else {
            after[n++] = rank;
        }
    }
    return inversions;
}

static void the_rank_sum_test_counts_permutations(void **state) {
    (void)state;
    enum { M = 5, N = 7, SPLITS = 792 };
    double before[M + N], after[M + N], p_value[M * N + 1] = {0};
    int frequency[M * N + 1] = {0};
    for (unsigned mask = 0; mask < 1U << (M + N); mask++) {
        if (__builtin_popcount(mask) == M) {
            int u = split_ranks(mask, M + N, before, after);
            frequency[u]++;
            p_value[u] = rank_sum_test(before, M, after, N);
        }
    }
    for (int u = 0, so_far = 0; u <= M * N; u++) {
        so_far += frequency[u];
        expect_near(p_value[u], (double)so_far / SPLITS, 1e-13);
    }
}

/* The expected values are SciPy's: mannwhitneyu, and wilcoxon with a continuity correction. */
static void large_samples_agree_with_scipy(void **state) {
    (void)state;
    double before[60], after[60], differences[60];
    for (int i = 0; i < 60; i++) {
        before[i] = sin(i);
        after[i] = 0.3 + cos(2 * i);
        differences[i] = after[i] - before[i];
    }
    expect_near(rank_sum_test(before, 50, after, 50), 0.0131102364, 1e-9);
    expect_near(rank_sum_test(before, 60, after, 60), 0.0124228586, 1e-9);
    expect_near(signed_rank_test(differences, 60), 0.0331256244, 1e-9);
}

static void ties_are_no_evidence(void **state) {
    (void)state;
    const double zeros[9] = {0};
    assert_true(rank_sum_test(zeros, 9, zeros, 9) >= 0.5);
    assert_true(signed_rank_test(zeros, 9) >= 0.5);
}

static void holm_stops_at_the_first_test_that_falls(void **state) {
    (void)state;
    const double p_values[] = {0.03, 0.012, 0.04, 0.016};
    const bool stands[] = {false, true, false, true};
    for (int i = 0; i < COUNT_OF(p_values); i++) {
        assert_int_equal(stands_among(p_values, COUNT_OF(p_values), i, 0.05), stands[i]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_median_needs_no_order),
        cmocka_unit_test(the_rank_sum_test_counts_permutations),
        cmocka_unit_test(large_samples_agree_with_scipy),
        cmocka_unit_test(ties_are_no_evidence),
        cmocka_unit_test(holm_stops_at_the_first_test_that_falls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
