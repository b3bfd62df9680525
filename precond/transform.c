#include "precond/transform.h"

#include "kron/block.h"
#include "kron/fftw_planner.h"
#include "precond/separable_kernels.h"

#include <fftw3.h>
#include <string.h>

/* With one Dirichlet face the frequencies are half-integers: the odd ones of twice the period. */
static int oversampling(const axis_modes *modes) { return modes->dirichlet_faces == 1 ? 2 : 1; }

static int period_of(const axis_modes *modes) { return 2 * modes->cells * oversampling(modes); }

int64_t transform_buffer_size(const axis_modes *modes) {
    return 2 * (int64_t)TRANSFORM_LINES * (period_of(modes) + 1);
}

double transform_gain(const axis_modes *modes) {
    return modes->cells == 0 ? 1 : modes->is_sine ? -4 : 4;
}

static line_set buffer_lines(const axis_transform *transform, void *buffer, int which) {
    size_t bytes = (size_t)TRANSFORM_LINES * (size_t)transform->period;
    void *data = (char *)buffer + (size_t)which * bytes * value_size(transform->precision);
    return transform->interleaved ? (line_set){data, TRANSFORM_LINES, 1}
                                  : (line_set){data, 1, transform->period};
}

status_code transform_create(const axis_modes *modes, precision_kind precision, bool interleaved,
                             void *buffer, axis_transform *transform) {
    *transform = (axis_transform){
        .modes = *modes,
        .precision = precision,
        .period = period_of(modes),
        .nodes = {modes->first_node, 1},
        .frequencies = {modes->dirichlet_faces > 0, oversampling(modes)},
        .interleaved = interleaved,
    };
    if (modes->cells == 0) {
        return STATUS_OK;
    }
    line_set in = buffer_lines(transform, buffer, 0);
    line_set out = buffer_lines(transform, buffer, 1);
    int along = (int)in.along;
    int across = (int)in.across;
    /* FFTW_MEASURE could choose another plan on each run, and so give other bits. */
    unsigned flags = FFTW_ESTIMATE | FFTW_DESTROY_INPUT;
    fftw_planner_share();
    if (precision == PRECISION_DOUBLE) {
        transform->plan =
            fftw_plan_many_dft(1, &transform->period, TRANSFORM_LINES, in.data, NULL, along, across,
                               out.data, NULL, along, across, FFTW_FORWARD, flags);
    } else {
        transform->plan =
            fftwf_plan_many_dft(1, &transform->period, TRANSFORM_LINES, in.data, NULL, along,
                                across, out.data, NULL, along, across, FFTW_FORWARD, flags);
    }
    return transform->plan
               ? STATUS_OK
               : FAIL(STATUS_FAILED, "FFTW has no plan for %d points", transform->period);
}

void transform_destroy(axis_transform *transform) {
    if (transform->plan && transform->precision == PRECISION_DOUBLE) {
        fftw_destroy_plan(transform->plan);
    } else if (transform->plan) {
        fftwf_destroy_plan(transform->plan);
    }
    transform->plan = NULL;
}

static line_set moved(line_set lines, int64_t offset, precision_kind precision) {
    lines.data = (char *)lines.data + offset * (int64_t)value_size(precision);
    return lines;
}

/* The values at `where` in the lines of a buffer. */
static line_set placed(line_set lines, placement where, precision_kind precision) {
    lines = moved(lines, where.first * lines.along, precision);
    lines.along *= where.step;
    return lines;
}

/* Fills the period with a line at `where` and its mirror image, which adds to it where they meet.
 */
static void mirror(const axis_transform *transform, placement where, int count, line_set from,
                   line_set in) {
    precision_kind precision = transform->precision;
    const separable_kernels *kernels = separable_kernels_for(precision);
    const axis_modes *modes = &transform->modes;
    if (modes->dirichlet_faces > 0 || count < TRANSFORM_LINES) {
        memset(in.data, 0, TRANSFORM_LINES * (size_t)transform->period * value_size(precision));
    }
    kernels->copy_lines(count, modes->count, 1, from, placed(in, where, precision));

    bool meets_at_start = where.first == 0;
    bool meets_in_middle = modes->dirichlet_faces == 0;
    placement image = {transform->period - where.first - meets_at_start * where.step, -where.step};
    kernels->copy_lines(
        count, modes->count - meets_at_start - meets_in_middle, modes->is_sine ? -1 : 1,
        moved(from, meets_at_start * from.along, precision), placed(in, image, precision));
    if (meets_at_start) {
        kernels->copy_lines(count, 1, 2, from, in);
    }
    if (meets_in_middle) {
        kernels->copy_lines(count, 1, 2, moved(from, modes->cells * from.along, precision),
                            moved(in, modes->cells * in.along, precision));
    }
}

void transform_lines(const axis_transform *transform, transform_direction direction, int64_t count,
                     line_set from, line_set to, void *buffer) {
    precision_kind precision = transform->precision;
    const separable_kernels *kernels = separable_kernels_for(precision);
    if (!transform->plan) {
        kernels->copy_lines(count, 1, 1, from, to);
        return;
    }
    line_set in = buffer_lines(transform, buffer, 0);
    line_set out = buffer_lines(transform, buffer, 1);
    placement source = direction == TO_MODES ? transform->nodes : transform->frequencies;
    placement target = direction == TO_MODES ? transform->frequencies : transform->nodes;
    for (int64_t first = 0; first < count; first += TRANSFORM_LINES) {
        int lines = (int)min_index(TRANSFORM_LINES, count - first);
        mirror(transform, source, lines, moved(from, first * from.across, precision), in);
        if (precision == PRECISION_DOUBLE) {
            fftw_execute_dft(transform->plan, in.data, out.data);
        } else {
            fftwf_execute_dft(transform->plan, in.data, out.data);
        }
        kernels->copy_lines(lines, transform->modes.count, 1, placed(out, target, precision),
                            moved(to, first * to.across, precision));
    }
}
