#include "api/strategy.h"

#include "api/budget.h"
#include "api/strategy_direct.h"
#include "api/strategy_lowrank.h"
#include "kron/galerkin.h"

#include <math.h>

enum {
    SMALLEST_MIXED_SYSTEM = 50000, /* unknowns; below it, single precision saves no time */
    LONGEST_CYCLE = 5000,          /* of a full GMRES */
    FALLBACK_CYCLE = 100,          /* beyond it, orthogonalising takes nearly all the time */
};

static bool is_shifted(precond_kind kind) {
    return kind == PRECOND_CSL || kind == PRECOND_MEAN_CSL;
}

static status_code check_options(const solve_request *request) {
    const kw_options *options = &request->options;
    const stencil *mean = request->op->mean;
    method_kind method = options->method;
    if (options->side == SIDE_LEFT && method != METHOD_AUTO && method != METHOD_GMRES) {
        return FAIL(STATUS_INVALID, "side left needs method gmres, not %s",
                    option_word("method", method));
    }
    if (method == METHOD_STATIONARY && options->precond == PRECOND_NONE) {
        return FAIL(STATUS_INVALID, "method stationary needs a preconditioner; try precond mean");
    }
    if (mean && mean->grid.dimension == 3 && options->block_solver == BLOCK_SOLVER_FACTOR) {
        return FAIL(STATUS_INVALID, "block-solver factor is for 1D and 2D grids; use fft in 3D");
    }
    if (!mean && (is_shifted(options->precond) || options->block_solver != BLOCK_SOLVER_AUTO)) {
        return FAIL(STATUS_INVALID, "a host's system has no grid, so it takes neither a shifted "
                                    "preconditioner nor block-solver fft or factor");
    }
    if (method == METHOD_COCG && !request->symmetric) {
        return FAIL(STATUS_INVALID, "method cocg needs a symmetric system; use gmres");
    }
    if (options->precision == ARITHMETIC_MIXED && (!mean || request->host_blocks.apply)) {
        return FAIL(STATUS_INVALID, "precision mixed cannot call a host, which works in double");
    }
    if (method == METHOD_DIRECT) {
        return direct_check(request);
    }
    return method == METHOD_LOWRANK ? strategy_check_lowrank(request) : STATUS_OK;
}

static precond_kind choose_precond(const solve_request *request) {
    if (request->options.precond != PRECOND_AUTO) {
        return request->options.precond;
    }
    if (!request->op->mean && !request->host_blocks.apply) {
        return PRECOND_NONE;
    }
    return request->options.method == METHOD_STATIONARY ? PRECOND_MEAN : PRECOND_SWEEP;
}

static method_kind choose_method(const solve_request *request, precond_kind precond) {
    if (request->options.method != METHOD_AUTO) {
        return request->options.method;
    }
    if (precond == PRECOND_NONE || request->options.side == SIDE_LEFT) {
        return METHOD_GMRES;
    }
    /* A host's solve may be neither symmetric nor the same on every call. */
    return request->host_blocks.apply ? METHOD_FGMRES : METHOD_COCG;
}

/* Rounding a solution to single precision leaves a residual of 1e-7 ‖L‖ / k² of the original. */
static bool single_precision_suffices(const stencil *mean) {
    double stiffness = 0;
    double lowest = 0;
    for (int axis = 0; axis < mean->grid.dimension; axis++) {
        stiffness += 4 / pow(grid_spacing(&mean->grid, axis), 2);
        lowest += 1 / pow(mean->grid.size[axis], 2);
    }
    double squares = 0;
    for (int64_t i = 0; i < mean->n; i++) {
        squares += mean->wavenumber[i] * mean->wavenumber[i];
    }
    bool in_range = stiffness > 1e-18 && stiffness < 1e18;
    return in_range && stiffness < 2e5 * (squares / (double)mean->n + lowest);
}

static precision_kind choose_precision(const solve_request *request, method_kind method) {
    const kron_operator *op = request->op;
    if (request->options.precision != ARITHMETIC_AUTO) {
        return request->options.precision == ARITHMETIC_MIXED ? PRECISION_SINGLE : PRECISION_DOUBLE;
    }
    bool pays = (method == METHOD_COCG || method == METHOD_FGMRES) && op->mean &&
                !request->host_blocks.apply && op->n * op->p >= SMALLEST_MIXED_SYSTEM &&
                request->options.precond != PRECOND_NONE;
    return pays && single_precision_suffices(op->mean) ? PRECISION_SINGLE : PRECISION_DOUBLE;
}

/* M₀ need not be exact for the inner solve with M to be. */
static void set_accuracy(preconditioner_settings *precond, double tolerance) {
    precond->csl_tolerance = tolerance;
    precond->blocks.tolerance = precond->kind == PRECOND_CSL ? 0 : tolerance;
}

bool strategy_can_shift(const solve_request *request, precond_kind kind) {
    return kind == PRECOND_SWEEP && request->op->mean && !request->host_blocks.apply &&
           request->op->p > 1 && request->op->term_count > 0;
}

static double choose_shift(const solve_request *request, precond_kind kind) {
    if (is_shifted(kind)) {
        return request->options.beta;
    }
    if (request->resort == RESORT_FIRST || !strategy_can_shift(request, kind)) {
        return 0;
    }
    return (request->resort == RESORT_LAST ? 2.5 : 1) * galerkin_spread(request->op);
}

static preconditioner_settings choose_preconditioner(const solve_request *request,
                                                     method_kind method, precond_kind kind,
                                                     block_solver_kind blocks) {
    const chaos_basis *basis = request->basis;
    int widest_shell = basis->size - basis->shell_start[basis->degree];
    preconditioner_settings precond = {
        .kind = kind,
        .shift = choose_shift(request, kind),
        .csl_tolerance = 1e-2,
        .blocks = {.kind = blocks,
                   .precision = choose_precision(request, method),
                   .columns =
                       kind == PRECOND_SWEEP && widest_shell > 0 ? widest_shell : basis->size,
                   .host = request->host_blocks},
    };
    if (method == METHOD_GMRES || method == METHOD_STATIONARY) {
        /* The paper's methods: the preconditioner's error must not show in their steps. */
        bool is_single = precond.blocks.precision == PRECISION_SINGLE;
        set_accuracy(&precond,
                     is_single ? 1e-6 : fmax(1e-15, fmin(1e-10, 1e-3 * request->options.tol)));
    } else if (kind != PRECOND_CSL && kind != PRECOND_NONE) {
        precond.blocks.tolerance = block_solver_loose_tolerance(request->op->mean, blocks);
    }
    return precond;
}

/* The restart length if memory were no bound. */
static int wanted_cycle(const solve_request *request, const solve_strategy *strategy) {
    int given = request->options.restart;
    bool is_full = strategy->krylov.method == KRYLOV_GMRES || given == 0;
    int wanted = given > 0 ? given : is_full ? LONGEST_CYCLE : FALLBACK_CYCLE;
    return (int)min_index(min_index(wanted, strategy->max_steps), request->op->n * request->op->p);
}

static solve_strategy strategy_with(const solve_request *request, block_solver_kind blocks) {
    precond_kind kind = choose_precond(request);
    method_kind method = choose_method(request, kind);
    solve_strategy strategy = {.method = method,
                               .resort = request->resort,
                               .precond = choose_preconditioner(request, method, kind, blocks),
                               .max_steps = request->options.max_iter};
    if (strategy.max_steps == OPTION_UNSET) {
        strategy.max_steps = kind == PRECOND_NONE ? 5000 : 2000;
    }
    strategy.krylov = (krylov_settings){
        .method = method == METHOD_COCG         ? KRYLOV_COCG
                  : method == METHOD_STATIONARY ? KRYLOV_STATIONARY
                                                : KRYLOV_GMRES,
        .precision = strategy.precond.blocks.precision,
        .flexible = method == METHOD_FGMRES ||
                    (method == METHOD_COCG && preconditioner_varies(strategy.precond)),
        .left = request->options.side == SIDE_LEFT,
    };
    strategy.krylov.restart = wanted_cycle(request, &strategy);
    budget_fit(request, budget_model(request, strategy.precond), &strategy);
    if (request->resort != RESORT_LAST && method == METHOD_COCG &&
        strategy_can_shift(request, kind)) {
        strategy.krylov.impatient = request->resort == RESORT_FIRST;
        strategy.krylov.restart = 0;
    }
    return strategy;
}

solve_strategy strategy_best(const solve_request *request) {
    const stencil *mean = request->op->mean;
    if (direct_is_chosen(request)) {
        return direct_strategy(request);
    }
    if (!mean || request->host_blocks.apply) {
        return strategy_with(request, BLOCK_SOLVER_HOST);
    }
    if (request->options.block_solver != BLOCK_SOLVER_AUTO) {
        return strategy_with(request, request->options.block_solver);
    }
    if (mean->grid.dimension == 3) {
        return strategy_with(request, BLOCK_SOLVER_FFT);
    }
    solve_strategy by_factor = strategy_with(request, BLOCK_SOLVER_FACTOR);
    if (by_factor.bytes <= request->budget) {
        return by_factor;
    }
    solve_strategy by_fft = strategy_with(request, BLOCK_SOLVER_FFT);
    return by_fft.bytes < by_factor.bytes ? by_fft : by_factor;
}

status_code strategy_choose(const solve_request *request, solve_strategy *strategy) {
    TRY(check_options(request));
    solve_strategy best = strategy_best(request);
    TRY(strategy_consider_lowrank(request, &best));
    TRY(budget_check(request, best.bytes));
    *strategy = best;
    return STATUS_OK;
}

preconditioner_settings strategy_exact_preconditioner(const solve_strategy *strategy) {
    preconditioner_settings exact = strategy->precond;
    exact.blocks.precision = PRECISION_DOUBLE;
    set_accuracy(&exact, 1e-14);
    return exact;
}
