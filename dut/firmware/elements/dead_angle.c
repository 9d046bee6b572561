/* dead_angle: the longest stretch of the last cycle in which the signal hardly moves. */
#include <math.h>

#include "../core/maths.h"
#include "../estimators/estimators.h"
#include "elements.h"

enum { THRESHOLD, METHOD, POINTS, REVERSE_CURRENT };
enum { LEAST_SQUARES, DIFFERENCE, LOWPASS };

#define CUTOFF_HARMONIC 6.0f
/* Of the steepest slope. A sine is slower for 56 degrees, which is short of a gap. */
#define SLOW_SHARE 0.47f

typedef struct {
    float sample;
    float slope;
} previous_values;

typedef struct {
    float threshold;
    const void *parabola; /* with neither of these, the slope is a plain difference */
    const void *lowpass;
    previous_values *previous;
    float *slopes; /* trees, as `largest` keeps them */
    float *bends;  /* NULL unless a reverse current counts */
} dead_angle;

static bool create_method(dead_angle *block, const rb_setup *setup)
{
    const rb_clock *clock = setup->clock;
    const float method = setup->settings[METHOD];
    if (method == (float)LEAST_SQUARES) {
        const rb_setup inner = {clock, &setup->settings[POINTS], 1u};
        block->parabola = rb_ls_derivative_configure(&inner);
        return block->parabola != NULL;
    }
    if (method == (float)LOWPASS) {
        const float settings[] = {CUTOFF_HARMONIC * clock->frequency,
                                  (float)(clock->samples_per_cycle / 8u * 2u + 1u)};
        const rb_setup inner = {clock, settings, 1u};
        block->lowpass = rb_lowpass_fir_configure(&inner);
        return block->lowpass != NULL;
    }
    return method == (float)DIFFERENCE;
}

const void *rb_dead_angle_configure(const rb_setup *setup)
{
    const size_t tree = 2u * setup->clock->samples_per_cycle * sizeof(float);
    dead_angle *block = rb_fixed(sizeof *block);
    if (block == NULL || !create_method(block, setup)) {
        return NULL;
    }
    block->threshold = setup->settings[THRESHOLD];
    if (setup->settings[REVERSE_CURRENT] != 0.0f) {
        block->bends = rb_history(tree);
        if (block->bends == NULL) {
            return NULL;
        }
    }
    block->slopes = rb_history(tree);
    block->previous = rb_history(sizeof *block->previous);
    return block->slopes == NULL || block->previous == NULL ? NULL : block;
}

/* Writes the slope per second, then the second derivative in any scale. */
static void differentiate(const dead_angle *block, const rb_clock *clock, float x, float *out)
{
    if (block->parabola != NULL) {
        rb_ls_derivative_step(block->parabola, clock, &x, out);
        return;
    }
    float sample = x;
    if (block->lowpass != NULL) {
        rb_fir_step(block->lowpass, clock, &x, &sample);
    }
    previous_values *previous = block->previous;
    out[0] = (sample - previous->sample) * (clock->frequency * (float)clock->samples_per_cycle);
    out[1] = out[0] - previous->slope;
    previous->sample = sample;
    previous->slope = out[0];
}

/* Adds a size, and returns the largest of the last cycle. The tree's upper half holds the cycle,
 * by the clock's phase. Below that, element n is the larger of elements 2n and 2n + 1. */
static float largest(float *tree, const rb_clock *clock, float size)
{
    unsigned node = (unsigned)clock->samples_per_cycle + clock->phase;
    for (; node > 1u; node /= 2u) {
        tree[node] = size;
        size = rb_larger(size, tree[node ^ 1u]);
    }
    return size;
}

void rb_dead_angle_step(const void *self, const rb_clock *clock, const float *in, float *out)
{
    const dead_angle *block = self;
    const unsigned cycle = clock->samples_per_cycle;
    float derivatives[2];
    differentiate(block, clock, in[0], derivatives);

    const float steepest = largest(block->slopes, clock, fabsf(derivatives[0]));
    const float flat = block->threshold * steepest;
    const float slow = SLOW_SHARE * steepest;
    const float *slopes = &block->slopes[cycle], *bends = NULL;
    float straight = 0.0f;
    if (block->bends != NULL) {
        bends = &block->bends[cycle];
        straight = block->threshold * largest(block->bends, clock, fabsf(derivatives[1]));
    }

    /* The cycle is a ring: the run that ends it carries on into the run that begins it. */
    unsigned run = 0u, leading = 0u, longest = 0u;
    for (unsigned i = 0u; i < cycle; i++) {
        if (slopes[i] <= flat || (bends != NULL && slopes[i] <= slow && bends[i] <= straight)) {
            run++;
        } else if (run != 0u) {
            leading = run == i ? run : leading;
            longest = run > longest ? run : longest;
            run = 0u;
        }
    }
    run += leading;
    out[0] = (float)(run > longest ? run : longest) * 360.0f / (float)cycle;
    out[1] = flat;
}
