#include "api/strategy_direct.h"

#include <math.h>

enum {
    REFINEMENT_CYCLE = 2,      /* one step is the rule; a second makes up for rounding */
    STEPS_BEFORE_RESCUE = 200, /* an iteration that needs more is crawling among resonances */
};

/* Some seconds of work. */
static const double MOST_RESCUE_FLOPS = 2e11;

static bool leaves_preconditioner_open(const solve_request *request) {
    const kw_options *options = &request->options;
    return options->precond == PRECOND_AUTO && options->block_solver == BLOCK_SOLVER_AUTO &&
           options->side == SIDE_RIGHT && !request->host_blocks.apply;
}

status_code direct_check(const solve_request *request) {
    const kw_options *options = &request->options;
    if (!request->op->mean || request->host_blocks.apply) {
        return FAIL(STATUS_INVALID, "method direct factorises the matrix's entries, so it takes "
                                    "neither a host's system nor a host's block solver");
    }
    if ((options->precond != PRECOND_AUTO && options->precond != PRECOND_NONE) ||
        options->block_solver != BLOCK_SOLVER_AUTO || options->precision == ARITHMETIC_MIXED) {
        return FAIL(STATUS_INVALID, "method direct takes no preconditioner, block solver or mixed "
                                    "precision; leave those to auto");
    }
    banded_shape shape = banded_shape_for(request->op);
    if (shape.entries > BANDED_MOST_ENTRIES) {
        return FAIL(STATUS_INVALID,
                    "method direct is for 1D and small grids: its factors would need %.0f GiB of "
                    "memory, past its limit of 32 GiB; lower the degree or the cells, or leave the "
                    "method to auto",
                    shape.bytes / (1024 * MEBIBYTE));
    }
    return STATUS_OK;
}

bool direct_can_rescue(const solve_request *request) {
    if (request->options.method != METHOD_AUTO || !request->op->mean ||
        !leaves_preconditioner_open(request)) {
        return false;
    }
    banded_shape shape = banded_shape_for(request->op);
    return shape.entries <= BANDED_MOST_ENTRIES && shape.flops <= MOST_RESCUE_FLOPS &&
           direct_strategy(request).bytes <= request->budget;
}

int direct_step_limit(const solve_request *request, const solve_strategy *strategy) {
    bool stands_by = strategy->method != METHOD_DIRECT && direct_can_rescue(request);
    return stands_by ? (int)min_index(strategy->max_steps, STEPS_BEFORE_RESCUE)
                     : strategy->max_steps;
}

/* The standard deviation of ∫ k dx, the phase that a wave gains along a line. The polynomial of
 * degree 1 in ξ_l is coupled to the mean by -2 w E[k] std(ξ_l) k_l, to first order. */
static double phase_deviation(const kron_operator *op) {
    const double *k = op->mean->wavenumber;
    double variance = 0;
    for (int64_t e = op->row_start[0]; e < op->row_start[1]; e++) {
        const kron_term *term = &op->terms[op->couplings[e].term];
        double sum = 0;
        for (int64_t i = 0; term->factors[1] == k && i < op->n; i++) {
            sum += k[i] != 0 ? term_field(term, i) / k[i] : 0;
        }
        variance += pow(op->couplings[e].value * sum * grid_spacing(&op->mean->grid, 0), 2);
    }
    return sqrt(variance);
}

/* The factors cost p² for each unknown, whereas the steps of an iteration grow with the phase's
 * deviation, and much faster between two reflecting ends. The constants fit measured times. */
static bool is_fastest_in_1d(const kron_operator *op) {
    const boundary_kind *ends = op->mean->grid.faces[0];
    bool absorbs = ends[0] == BOUNDARY_ABSORBING || ends[1] == BOUNDARY_ABSORBING;
    double widest = 8 * exp(phase_deviation(op) * (absorbs ? 1.0 / 3 : 2));
    return (double)banded_shape_for(op).bandwidth <= widest;
}

bool direct_is_chosen(const solve_request *request) {
    const kw_options *options = &request->options;
    if (options->method != METHOD_AUTO) {
        return options->method == METHOD_DIRECT;
    }
    bool expects_steps = options->max_iter != OPTION_UNSET || options->restart != OPTION_UNSET ||
                         options->precision == ARITHMETIC_MIXED;
    return !expects_steps && direct_can_rescue(request) && request->op->mean->grid.dimension == 1 &&
           is_fastest_in_1d(request->op);
}

/* The factors are the exact preconditioner of a GMRES, which checks and refines their solution. */
solve_strategy direct_strategy(const solve_request *request) {
    const kron_operator *op = request->op;
    int max_iter = request->options.max_iter;
    solve_strategy strategy = {
        .method = METHOD_DIRECT,
        .krylov = {.method = KRYLOV_GMRES,
                   .precision = PRECISION_DOUBLE,
                   .flexible = true,
                   .restart = REFINEMENT_CYCLE},
        .precond = {.kind = PRECOND_EXACT, .blocks.precision = PRECISION_DOUBLE},
        .max_steps = max_iter != OPTION_UNSET ? max_iter : 2000,
    };
    double vector_bytes = (double)op->n * op->p * sizeof(double complex);
    strategy.bytes = request->held_bytes + request->solution_bytes +
                     preconditioner_bytes(op, strategy.precond) +
                     krylov_vector_count(strategy.krylov, 1) * vector_bytes;
    return strategy;
}
