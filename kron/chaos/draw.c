#include "kron/chaos/draw.h"

#include <math.h>

/* SplitMix64 (Steele, Lea and Flood, 2014). */
static uint64_t draw_bits(random_stream *stream) {
    stream->state += 0x9e3779b97f4a7c15U;
    uint64_t bits = stream->state;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

double draw_unit(random_stream *stream) {
    return ((double)(draw_bits(stream) >> 12) + 0.5) * 0x1p-52;
}

static double draw_normal(random_stream *stream) {
    double radius = sqrt(-2 * log(draw_unit(stream)));
    return radius * cos(2 * M_PI * draw_unit(stream));
}

/* The logarithm of a gamma variate, which does not underflow for small shapes. The method is
 * Marsaglia and Tsang's (2000), and a shape below 1 uses Γ(a) = Γ(a + 1) U^(1/a). */
static double draw_log_gamma(random_stream *stream, double shape) {
    double boost = shape < 1 ? log(draw_unit(stream)) / shape : 0;
    double d = shape + (shape < 1) - 1.0 / 3;
    for (;;) {
        double z = draw_normal(stream);
        double step = z / sqrt(9 * d);
        if (step <= -1) {
            continue;
        }
        double log_cube = 3 * log1p(step);
        if (log(draw_unit(stream)) < z * z / 2 + d * (log_cube - expm1(log_cube))) {
            return log(d) + log_cube + boost;
        }
    }
}

static double draw_variable(random_stream *stream, const random_law *law) {
    switch (law->kind) {
    case LAW_NORMAL:
        return draw_normal(stream);
    case LAW_BETA: { /* (X - Y)/(X + Y) for two gamma variates */
        double log_x = draw_log_gamma(stream, law->parameters[0]);
        return tanh((log_x - draw_log_gamma(stream, law->parameters[1])) / 2);
    }
    case LAW_GAMMA:
        return exp(draw_log_gamma(stream, law->parameters[0]));
    case LAW_SAMPLES:
        return law->parameters[draw_bits(stream) % (uint64_t)law->parameter_count];
    default:
        return 2 * draw_unit(stream) - 1;
    }
}

void draw_variables(random_stream *stream, int count, const random_law *laws, double *xi) {
    for (int l = 0; l < count; l++) {
        xi[l] = draw_variable(stream, &laws[l]);
    }
}
