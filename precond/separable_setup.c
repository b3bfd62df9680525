/* Projects S on the modes of each layer and eliminates along the stack.
 *
 * A product of two modes is a sum of cosines, so one cosine transform of a layer's potential
 * (the diagonal of S - L) gives the coupling of any two modes. Each mode's equation is divided by
 * its mass, which leaves the same link between layers for all. */
#include "kron/fftw_planner.h"
#include "kron/vector_kernels.h"
#include "precond/dense.h"
#include "precond/separable.h"

#include <fftw3.h>
#include <math.h>
#include <string.h>

static const double WAVE_SHIFT = 0.1; /* the β of short modes that carry waves */

typedef struct {
    const stencil *s;
    separable_solver *solver;
    const separable_shape *shape;
    int long_count;
    double *eigenvalues[2];
    fftw_plan cosine_transform;
    double complex *moments;  /* Σ potential · cos · cos over the layer, for all frequencies */
    double complex *diagonal; /* the last layer's inverse pivots */
    double complex *dense, *previous, *pivot_block;
    int *pivots;
    double complex impedances[2]; /* of the layer's ends, if they are open */
} setup;

static int64_t moment_index(const setup *job, int fast, int slow) {
    return (int64_t)slow * (job->shape->modes[0].cells + 1) + fast;
}

/* REDFT00 counts every node twice but those at the ends. */
static double node_share(const axis_modes *modes, int node) {
    return node == 0 || node == modes->cells ? 1 : 0.5;
}

static int64_t unknown_at(const setup *job, int64_t layer, int fast, int slow) {
    const int64_t *strides = job->s->strides;
    return layer * strides[job->shape->stack.axis] + slow * strides[job->shape->modes[1].axis] +
           fast * strides[job->shape->modes[0].axis];
}

/* The share of the potential that is due to an open end, which the moments leave out. */
static double complex end_absorption(const setup *job, int64_t layer, int fast) {
    if (!job->shape->has_open_ends || (fast > 0 && fast < job->shape->modes[0].count - 1)) {
        return 0;
    }
    const box_grid *grid = &job->s->grid;
    return -I * grid_axis_row(grid, job->shape->modes[0].axis, fast).absorption *
           grid_axis_row(grid, job->shape->stack.axis, layer).weight *
           job->s->wavenumber[unknown_at(job, layer, fast, 0)];
}

static void find_moments(const setup *job, int64_t layer) {
    const axis_modes *modes = job->shape->modes;
    memset(job->moments, 0,
           (size_t)moment_index(job, 0, modes[1].cells + 1) * sizeof *job->moments);
    for (int b = 0; b < modes[1].count; b++) {
        for (int a = 0; a < modes[0].count; a++) {
            double complex potential = stencil_potential(job->s, unknown_at(job, layer, a, b)) -
                                       end_absorption(job, layer, a);
            int fast = a + modes[0].first_node;
            int slow = b + modes[1].first_node;
            job->moments[moment_index(job, fast, slow)] =
                potential * node_share(&modes[0], fast) * node_share(&modes[1], slow);
        }
    }
    if (job->cosine_transform) {
        fftw_execute(job->cosine_transform);
    }
}

typedef struct {
    int fast, slow;
} mode_pair;

static double mass_of(const setup *job, mode_pair mode) {
    return mode_mass(&job->shape->modes[0], mode.fast) *
           mode_mass(&job->shape->modes[1], mode.slow);
}

static double complex coupling_of(const setup *job, mode_product fast, mode_product slow) {
    double complex sum = 0;
    for (int k = 0; k < 4; k++) {
        sum += fast.weights[k % 2] * slow.weights[k / 2] *
               job->moments[moment_index(job, fast.frequencies[k % 2], slow.frequencies[k / 2])];
    }
    return sum;
}

static double complex potential_between(const setup *job, mode_pair row, mode_pair column) {
    const axis_modes *modes = job->shape->modes;
    return coupling_of(job, modes_multiply(&modes[0], row.fast, column.fast),
                       modes_multiply(&modes[1], row.slow, column.slow)) /
           mass_of(job, row);
}

static double eigenvalue_of(const setup *job, mode_pair mode) {
    return job->eigenvalues[0][mode.fast] + job->eigenvalues[1][mode.slow];
}

/* The Laplacian's share of a mode's diagonal entry in a layer. */
static double laplacian_of(const setup *job, int64_t layer, axis_row row, mode_pair mode) {
    double below = layer > 0 ? job->solver->diagonal.link : 0;
    return row.weight * eigenvalue_of(job, mode) + row.anchor + row.link + below;
}

static double complex damping(const setup *job) {
    return -I * job->solver->diagonal.link / dense_growth_limit(job->solver->precision);
}

static void eliminate_diagonal(const setup *job, int64_t layer, axis_row row) {
    const separable_shape *shape = job->shape;
    double link = job->solver->diagonal.link;
    double waves_end = 2 * shape->largest_k * shape->largest_k;
    double smallest = cimag(damping(job)) * cimag(damping(job));
    for (mode_pair mode = {0}; mode.slow < shape->modes[1].count; mode.slow++) {
        for (mode.fast = 0; mode.fast < shape->modes[0].count; mode.fast++) {
            double complex *inverse = &job->diagonal[mode.slow * shape->line_size + mode.fast];
            double complex potential = potential_between(job, mode, mode);
            if (!shape->is_close && eigenvalue_of(job, mode) < waves_end) {
                potential += WAVE_SHIFT * creal(potential) * I;
            }
            double complex pivot =
                potential + laplacian_of(job, layer, row, mode) - link * (link * *inverse);
            pivot += creal(pivot * conj(pivot)) < smallest ? damping(job) : 0;
            *inverse = conj(pivot) / creal(pivot * conj(pivot));
        }
    }
}

/* A mode's value at an end that is no Dirichlet face. */
static double trace_of(int end, int mode) { return end == 1 && mode % 2 == 1 ? -1 : 1; }

/* An end's absorption z, in series with the short modes' compliance t there: z / (1 + z t). */
static void find_impedances(setup *job, int64_t layer, axis_row row) {
    const axis_modes *modes = &job->shape->modes[0];
    double complex compliance = 0;
    for (mode_pair mode = {job->long_count, 0}; mode.fast < modes->count; mode.fast++) {
        compliance += 1 / (mass_of(job, mode) * (row.weight * eigenvalue_of(job, mode) +
                                                 row.anchor + potential_between(job, mode, mode)));
    }
    for (int end = 0; end < 2; end++) {
        bool is_open = job->s->grid.faces[modes->axis][end] == BOUNDARY_ABSORBING;
        double complex z = is_open ? end_absorption(job, layer, end * (modes->count - 1)) : 0;
        job->impedances[end] = z / (1 + z * compliance);
    }
}

static double complex outflow_between(const setup *job, mode_pair row, mode_pair column) {
    return (job->impedances[0] + job->impedances[1] * trace_of(1, row.fast + column.fast)) /
           mass_of(job, row);
}

static mode_pair long_mode(const setup *job, int index) {
    return (mode_pair){index % job->shape->coupled[0], index / job->shape->coupled[0]};
}

/* Returns how far the inverse pivot amplifies what the layer passes on. */
static double eliminate_dense(const setup *job, int64_t layer, axis_row row, double complex added) {
    int q = job->long_count;
    double link = job->solver->dense.link;
    for (int column = 0; column < q; column++) {
        mode_pair mode = long_mode(job, column);
        double complex *entries = job->pivot_block + (int64_t)column * q;
        for (int i = 0; i < q; i++) {
            mode_pair other = long_mode(job, i);
            entries[i] = potential_between(job, other, mode) + outflow_between(job, other, mode) -
                         link * (link * job->previous[(int64_t)column * q + i]);
        }
        entries[column] += laplacian_of(job, layer, row, mode) + added;
    }
    return dense_invert(q, job->pivot_block, job->dense, job->pivots)
               ? row.link * dense_largest((int64_t)q * q, job->dense)
               : INFINITY;
}

static void store(const setup *job, int64_t count, const double complex *values, void *array,
                  int64_t first) {
    precision_kind precision = job->solver->precision;
    vector_kernels_for(precision)->narrow(count, 1, values,
                                          (char *)array + (size_t)first * value_size(precision));
}

static void eliminate_layer(setup *job, int64_t layer) {
    const separable_solver *solver = job->solver;
    axis_row row = grid_axis_row(&job->s->grid, job->shape->stack.axis, layer);
    find_moments(job, layer);
    if (job->shape->has_open_ends) {
        find_impedances(job, layer, row);
        double gain = solver->transforms[0].gain;
        store(job, 2, (double complex[]){gain * job->impedances[0], gain * job->impedances[1]},
              solver->ends.impedances, 2 * layer);
    }

    eliminate_diagonal(job, layer, row);
    int64_t size = solver->diagonal.size;
    store(job, size, job->diagonal, solver->diagonal.inverses, layer * size);

    if (eliminate_dense(job, layer, row, 0) > dense_growth_limit(solver->precision)) {
        eliminate_dense(job, layer, row, damping(job));
    }
    int64_t q = job->long_count;
    size = solver->dense.size;
    for (int64_t column = 0; column < q; column++) {
        store(job, q, job->dense + column * q, solver->dense.inverses,
              (layer * size + column) * size);
    }
    memcpy(job->previous, job->dense, (size_t)(q * q) * sizeof *job->dense);
}

/* Right-hand sides are divided by the modes' masses, and by the gain of the transforms. */
static void set_scales(const setup *job) {
    const separable_shape *shape = job->shape;
    double gain = job->solver->transforms[0].gain * job->solver->transforms[1].gain;
    for (mode_pair mode = {0}; mode.slow < shape->modes[1].count; mode.slow++) {
        for (mode.fast = 0; mode.fast < shape->modes[0].count; mode.fast++) {
            double complex scale = 1 / (gain * mass_of(job, mode));
            if (mode.fast < shape->coupled[0] && mode.slow < shape->coupled[1]) {
                store(job, 1, &scale, job->solver->dense.scale,
                      mode.slow * shape->coupled[0] + mode.fast);
            } else {
                store(job, 1, &scale, job->solver->diagonal.scale,
                      mode.slow * shape->line_size + mode.fast);
            }
        }
    }
}

static status_code set_ends(arena *memory, const setup *job) {
    layer_ends *ends = &job->solver->ends;
    size_t size = value_size(job->solver->precision);
    ends->impedances = arena_allocate(memory, 2 * (size_t)job->shape->stack.count, size);
    for (int end = 0; end < 2; end++) {
        ends->traces[end] = arena_allocate(memory, (size_t)job->shape->line_size, size / 2);
        if (!ends->impedances || !ends->traces[end]) {
            return STATUS_OUT_OF_MEMORY;
        }
        for (int a = 0; a < job->shape->modes[0].count; a += 2) {
            double complex two_traces = trace_of(end, a) + trace_of(end, a + 1) * I;
            store(job, 1, &two_traces, ends->traces[end], a / 2);
        }
    }
    return STATUS_OK;
}

static status_code allocate_system(arena *memory, const setup *job, int64_t size, int64_t per_layer,
                                   layered_system *system) {
    const axis_modes *stack = &job->shape->stack;
    size_t value = value_size(job->solver->precision);
    *system = (layered_system){
        .layers = stack->count,
        .size = size,
        .link = 1 / (stack->spacing * stack->spacing),
        .scale = arena_allocate(memory, (size_t)size, value),
        .inverses = arena_allocate(memory, (size_t)(per_layer * stack->count), value),
    };
    return system->scale && system->inverses ? STATUS_OK : STATUS_OUT_OF_MEMORY;
}

/* In place, on the real and imaginary parts, along the axes that the layer has. */
static status_code plan_moments(setup *job) {
    fftw_iodim axes[2];
    fftw_r2r_kind kinds[2] = {FFTW_REDFT00, FFTW_REDFT00};
    int rank = 0;
    for (int stride = 2; rank < 2 && job->shape->modes[rank].cells > 0; rank++) {
        axes[rank] = (fftw_iodim){job->shape->modes[rank].cells + 1, stride, stride};
        stride *= axes[rank].n;
    }
    if (rank == 0) {
        return STATUS_OK;
    }
    fftw_planner_share();
    double *parts = (double *)job->moments;
    job->cosine_transform = fftw_plan_guru_r2r(rank, axes, 1, &(fftw_iodim){2, 1, 1}, parts, parts,
                                               kinds, FFTW_ESTIMATE);
    return job->cosine_transform ? STATUS_OK
                                 : FAIL(STATUS_FAILED, "FFTW has no plan for a cosine transform");
}

static status_code run(arena *memory, arena *temporary, setup *job) {
    const separable_shape *shape = job->shape;
    int64_t layer_size = shape->line_size * shape->modes[1].count;
    int64_t entries = (int64_t)job->long_count * job->long_count;
    TRY(allocate_system(memory, job, layer_size, layer_size, &job->solver->diagonal));
    TRY(allocate_system(memory, job, shape->dense_size, shape->dense_size * shape->dense_size,
                        &job->solver->dense));
    ALLOCATE(temporary, job->moments, moment_index(job, 0, shape->modes[1].cells + 1));
    ALLOCATE(temporary, job->diagonal, layer_size);
    ALLOCATE(temporary, job->dense, entries);
    ALLOCATE(temporary, job->previous, entries);
    ALLOCATE(temporary, job->pivot_block, entries);
    ALLOCATE(temporary, job->pivots, job->long_count);
    for (int k = 0; k < 2; k++) {
        ALLOCATE(temporary, job->eigenvalues[k], shape->modes[k].count);
        for (int a = 0; a < shape->modes[k].count; a++) {
            job->eigenvalues[k][a] = mode_eigenvalue(&shape->modes[k], a);
        }
    }
    TRY(plan_moments(job));
    TRY(set_ends(memory, job));

    set_scales(job);
    for (int64_t layer = 0; layer < shape->stack.count; layer++) {
        eliminate_layer(job, layer);
    }
    return STATUS_OK;
}

status_code separable_factorise(arena *memory, const stencil *s, separable_solver *solver) {
    const separable_shape *shape = &solver->shape;
    setup job = {.s = s,
                 .solver = solver,
                 .shape = shape,
                 .long_count = shape->coupled[0] * shape->coupled[1]};
    arena temporary = {0};
    status_code status = run(memory, &temporary, &job);
    if (job.cosine_transform) {
        fftw_destroy_plan(job.cosine_transform);
    }
    arena_free(&temporary);
    return status;
}
