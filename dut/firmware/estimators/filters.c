/* Filters: samples in, samples out. */
#include "estimators.h"
#include "fir.h"
#include "wide.h"

rb_fir *rb_fir_create(uint16_t length)
{
    rb_fir *fir = rb_fixed(sizeof *fir + length * sizeof(float));
    return length != 0u && fir != NULL && rb_window_create(&fir->window, length) ? fir : NULL;
}

void rb_fir_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    (void)clock;
    out[0] = rb_fir_apply(block, in[0]);
}

const void *rb_difference_configure(const rb_setup *setup)
{
    const uint16_t lag = rb_whole(setup->settings[0], 1u, RB_LONGEST_WINDOW);
    rb_window *window = rb_fixed(sizeof *window);
    if (lag == 0u || window == NULL || !rb_window_create(window, (uint16_t)(lag + 1u))) {
        return NULL;
    }
    return window;
}

void rb_difference_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    (void)clock;
    const rb_window *window = block;
    out[0] = in[0] - rb_window_push(window, in[0])[window->length - 1u];
}

const void *rb_bandpass_configure(const rb_setup *setup)
{
    const uint16_t cycle = setup->clock->samples_per_cycle;
    rb_fir *fir = rb_fir_create(cycle);
    if (fir == NULL) {
        return NULL;
    }
    const rb_wide scale = rb_wide_ratio(2.0f, (float)cycle);
    for (uint16_t age = 0u; age < cycle; age++) {
        fir->taps[age] = rb_wide_times(rb_wide_steps(age, cycle).re, scale).high;
    }
    return fir;
}

/* Half the cutoff, in turns a sample. False unless the cutoff is below half the sample rate. */
static bool read_half_cutoff(const rb_setup *setup, rb_wide *turns)
{
    const rb_clock *clock = setup->clock;
    *turns = rb_wide_over(rb_wide_ratio(setup->settings[0], clock->frequency),
                          rb_wide_of(2.0f * (float)clock->samples_per_cycle));
    return turns->high > 0.0f && turns->high < 0.25f;
}

/* A tap of a Hamming-windowed sinc, before the gain is set. */
static rb_wide windowed_sinc(rb_wide half_cutoff, uint16_t age, uint16_t length)
{
    const uint16_t last = (uint16_t)(length - 1u);
    const rb_wide cosine = rb_wide_steps(age, last).re;
    const rb_wide hamming = rb_wide_minus(rb_wide_of(54.0f), rb_wide_scaled(cosine, 46.0f));
    const uint16_t half_steps = (uint16_t)(2u * age > last ? 2u * age - last : last - 2u * age);
    if (half_steps == 0u) {
        return hamming;
    }
    const rb_wide turns = rb_wide_scaled(half_cutoff, (float)half_steps);
    return rb_wide_times(hamming, rb_wide_over(rb_wide_turn(turns).im, rb_wide_radians(turns)));
}

const void *rb_lowpass_fir_configure(const rb_setup *setup)
{
    const uint16_t length = rb_whole(setup->settings[1], 2u, RB_LONGEST_WINDOW);
    rb_fir *fir = rb_fir_create(length);
    rb_wide half_cutoff;
    if (fir == NULL || !read_half_cutoff(setup, &half_cutoff)) {
        return NULL;
    }
    rb_wide total = rb_wide_of(0.0f);
    for (uint16_t age = 0u; age < length; age++) {
        total = rb_wide_plus(total, windowed_sinc(half_cutoff, age, length));
    }
    for (uint16_t age = 0u; age < length; age++) {
        fir->taps[age] = rb_wide_over(windowed_sinc(half_cutoff, age, length), total).high;
    }
    return fir;
}

/* The Butterworth's two poles as one complex state, s += feedback s + gain (x + previous x).
 * Unlike the direct form, it keeps its digits at a low cutoff. */
typedef struct {
    rb_complex state;
    float previous;
} iir_history;

typedef struct {
    rb_complex feedback;
    rb_complex gain;
    iir_history *history;
} iir;

const void *rb_lowpass_iir_configure(const rb_setup *setup)
{
    iir *filter = rb_fixed(sizeof *filter);
    iir_history *history = rb_history(sizeof *history);
    rb_wide half_cutoff;
    if (filter == NULL || history == NULL || !read_half_cutoff(setup, &half_cutoff)) {
        return NULL;
    }
    /* The prewarped analog pole is k (-1 + j). Then scale = 2 k / |1 - pole|^2. */
    const rb_wide_complex turn = rb_wide_turn(half_cutoff);
    const rb_wide k = rb_wide_over(turn.im, rb_wide_times(turn.re, rb_wide_sqrt(rb_wide_of(2.0f))));
    const rb_wide k_and_1 = rb_wide_plus(k, rb_wide_of(1.0f));
    const rb_wide square = rb_wide_plus(rb_wide_times(k_and_1, k_and_1), rb_wide_times(k, k));
    const rb_wide scale = rb_wide_over(rb_wide_scaled(k, 2.0f), square);
    const rb_wide_complex feedback = {rb_wide_negated(rb_wide_plus(k_and_1, k)), rb_wide_of(1.0f)};
    const rb_wide_complex gain = {k, rb_wide_negated(k_and_1)};
    filter->feedback = rb_wide_rounded(rb_wide_stretched(feedback, scale));
    filter->gain = rb_wide_rounded(rb_wide_stretched(gain, scale));
    filter->history = history;
    return filter;
}

void rb_lowpass_iir_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    (void)clock;
    const iir *filter = block;
    iir_history *history = filter->history;
    const float pair = in[0] + history->previous;
    const rb_complex fed_back = rb_times(filter->feedback, history->state);
    history->previous = in[0];
    history->state.re += fed_back.re + filter->gain.re * pair;
    history->state.im += fed_back.im + filter->gain.im * pair;
    out[0] = history->state.re;
}
