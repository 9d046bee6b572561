/* wavelet_detector and morphological_gradient: the instant at which a waveform breaks. */
#include <math.h>

#include "../core/maths.h"
#include "elements.h"
#include "timer.h"

enum { PICKUP, HOLD, SHAPE };

/* Daubechies' high-pass filters. The first tap weighs the newest sample. */
static const float db4[] = {0.0105974018f,  0.0328830117f, -0.0308413818f, -0.187034812f,
                            0.0279837694f,  0.630880768f,  -0.714846571f,  0.230377813f};
static const float d4[] = {0.129409523f, 0.224143868f, -0.836516304f, 0.482962913f};

typedef struct {
    float pickup;
    rb_timer hold;
    rb_window window;
    const float *taps; /* the wavelet's */
} detector;

static const detector *create(const rb_setup *setup, uint16_t length, const float *taps)
{
    detector *block = rb_fixed(sizeof *block);
    if (block == NULL || length == 0u || !rb_window_create(&block->window, length) ||
        !rb_timer_create(&block->hold, setup->clock, 1.0f, setup->settings[HOLD])) {
        return NULL;
    }
    block->pickup = setup->settings[PICKUP];
    block->taps = taps;
    return block;
}

static void report(const detector *block, float quantity, float *out)
{
    const bool over = block->pickup > 0.0f && fabsf(quantity) > block->pickup;
    out[0] = (float)rb_timer_hold(&block->hold, over);
    out[1] = quantity;
}

const void *rb_wavelet_detector_configure(const rb_setup *setup)
{
    return setup->settings[SHAPE] == 0.0f ? create(setup, 8u, db4) : create(setup, 4u, d4);
}

void rb_wavelet_detector_step(const void *self, const rb_clock *clock, const float *in, float *out)
{
    const detector *block = self;
    (void)clock;
    const float *x = rb_window_push(&block->window, in[0]);
    report(block, rb_dot(block->taps, x, block->window.length), out);
}

const void *rb_morphological_gradient_configure(const rb_setup *setup)
{
    return create(setup, rb_whole(setup->settings[SHAPE], 2u, RB_MAX_SAMPLES_PER_CYCLE), NULL);
}

void rb_morphological_gradient_step(const void *self, const rb_clock *clock, const float *in,
                                    float *out)
{
    const detector *block = self;
    (void)clock;
    const float *x = rb_window_push(&block->window, in[0]);
    float dilation = x[0], erosion = x[0];
    for (uint16_t i = 1u; i < block->window.length; i++) {
        dilation = rb_larger(dilation, x[i]);
        erosion = rb_smaller(erosion, x[i]);
    }
    report(block, dilation - erosion, out);
}
