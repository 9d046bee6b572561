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
    bool reverse_current;
    const void *parabola; /* with neither of these, the slope is a plain difference */
    const void *lowpass;
    previous_values *previous;
    rb_window slopes;
    rb_window bends;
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
    const uint16_t cycle = setup->clock->samples_per_cycle;
    dead_angle *block = rb_fixed(sizeof *block);
    if (block == NULL || !create_method(block, setup) || !rb_window_create(&block->slopes, cycle)) {
        return NULL;
    }
    block->threshold = setup->settings[THRESHOLD];
    block->reverse_current = setup->settings[REVERSE_CURRENT] != 0.0f;
    if (block->reverse_current && !rb_window_create(&block->bends, cycle)) {
        return NULL;
    }
    block->previous = rb_history(sizeof *block->previous);
    return block->previous == NULL ? NULL : block;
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

static float largest(const float *sizes, uint16_t count)
{
    float most = 0.0f;
    for (uint16_t i = 0u; i < count; i++) {
        most = rb_larger(most, sizes[i]);
    }
    return most;
}

void rb_dead_angle_step(const void *self, const rb_clock *clock, const float *in, float *out)
{
    const dead_angle *block = self;
    const uint16_t cycle = clock->samples_per_cycle;
    float derivatives[2];
    differentiate(block, clock, in[0], derivatives);

    const float *slopes = rb_window_push(&block->slopes, fabsf(derivatives[0]));
    const float steepest = largest(slopes, cycle);
    const float flat = block->threshold * steepest;
    const float slow = SLOW_SHARE * steepest;
    const float *bends = NULL;
    float straight = 0.0f;
    if (block->reverse_current) {
        bends = rb_window_push(&block->bends, fabsf(derivatives[1]));
        straight = block->threshold * largest(bends, cycle);
    }

    /* The cycle is a ring: the run that ends it carries on into the run that begins it. */
    uint16_t run = 0u, leading = 0u, longest = 0u;
    for (uint16_t i = 0u; i < cycle; i++) {
        if (slopes[i] <= flat || (bends != NULL && slopes[i] <= slow && bends[i] <= straight)) {
            run++;
            continue;
        }
        leading = run == i ? run : leading;
        longest = run > longest ? run : longest;
        run = 0u;
    }
    run = (uint16_t)(run + leading);
    out[0] = (float)(run > longest ? run : longest) * 360.0f / (float)cycle;
    out[1] = flat;
}
