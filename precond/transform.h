/* Sums over the modes of an axis, as complex FFTs of mirrored lines. FFTW's own sine and cosine
 * transforms use no vector instructions and allocate on every call. */
#pragma once

#include "kron/arena.h"
#include "kron/isa.h"
#include "precond/modes.h"

enum { TRANSFORM_LINES = 8 }; /* in one FFT call */

/* Lines of values in memory; the strides count values. */
typedef struct {
    void *data;
    int64_t along, across;
} line_set;

/* Where a line's values stand in a period of the mirrored line: first + step · index. */
typedef struct {
    int first, step;
} placement;

typedef struct {
    axis_modes modes;
    precision_kind precision;
    int period;
    placement nodes, frequencies;
    bool interleaved; /* in the FFT's buffers the lines lie side by side, not one after another */
    void *plan;
} axis_transform;

/* Values in the buffer that a thread brings to a transform. */
int64_t transform_buffer_size(const axis_modes *modes);

/* `interleaved` suits lines that lie side by side in memory. */
status_code transform_create(const axis_modes *modes, precision_kind precision, bool interleaved,
                             void *buffer, axis_transform *transform);
void transform_destroy(axis_transform *transform);

/* to_a = c Σ_i φ_a(i) from_i, or to_i = c Σ_a φ_a(i) from_a, for `count` lines, in place or not. */
typedef enum { TO_MODES, TO_NODES } transform_direction;
void transform_lines(const axis_transform *transform, transform_direction direction, int64_t count,
                     line_set from, line_set to, void *buffer);

/* c², which is real. */
double transform_gain(const axis_modes *modes);
