#include "api/retreat.h"

#include "api/strategy_direct.h"

static bool is_closed(const box_grid *grid) {
    for (int face = 0; face < 2 * grid->dimension; face++) {
        if (grid->faces[face / 2][face % 2] == BOUNDARY_ABSORBING) {
            return false;
        }
    }
    return true;
}

int sturdier_requests(const solve_request *request, const solve_strategy *failed,
                      solve_request next[MOST_STURDIER_REQUESTS]) {
    if (failed->method == METHOD_DIRECT || failed->resort == RESORT_LAST) {
        return 0;
    }
    int count = 0;
    bool can_shift = strategy_can_shift(request, failed->precond.kind);
    if (can_shift && failed->resort == RESORT_FIRST) {
        next[count] = *request;
        next[count++].resort = RESORT_SHIFTED;
    }

    solve_request last = *request;
    last.resort = RESORT_LAST;
    /* In a closed box A has eigenvalues on both sides of 0, which a shift only blurs. */
    if (can_shift && request->options.precond == PRECOND_AUTO &&
        is_closed(&request->op->mean->grid)) {
        last.options.precond = PRECOND_MEAN;
    }
    if (failed->krylov.precision == PRECISION_SINGLE) {
        next[count] = last;
        next[count++].options.precision = ARITHMETIC_DOUBLE;
    }
    if (can_shift) {
        next[count++] = last;
    }
    return count;
}

bool strategy_retreat(const solve_request *request, solve_strategy *strategy) {
    solve_request next[MOST_STURDIER_REQUESTS];
    int count = sturdier_requests(request, strategy, next);
    bool goes_direct = strategy->method != METHOD_DIRECT && direct_can_rescue(request);
    for (int k = 0; k < count && !(goes_direct && next[k].resort == RESORT_LAST); k++) {
        solve_strategy sturdier = strategy_best(&next[k]);
        if (sturdier.bytes <= request->budget) {
            *strategy = sturdier;
            return true;
        }
    }
    if (goes_direct) {
        *strategy = direct_strategy(request);
    }
    return goes_direct;
}
