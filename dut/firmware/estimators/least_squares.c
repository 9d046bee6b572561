/* Least-squares phasors, as FIR filters made of the pseudo-inverse's rows. */
#include "estimators.h"
#include "fit.h"

static rb_wide_complex phasor_tap(const rb_fit *fit, const rb_wide *weights)
{
    const rb_wide_complex peak = {weights[2u * fit->harmonic - 2u],
                                  weights[2u * fit->harmonic - 1u]};
    return rb_wide_stretched(peak, rb_wide_rms());
}

typedef struct {
    rb_window window;
    rb_phasor_taps phasor;
    uint16_t dc_length; /* 0 in a model with no DC */
    float dc[];
} least_squares;

const void *rb_least_squares_configure(const rb_setup *setup)
{
    const uint16_t dc_terms = rb_whole(setup->settings[3], 0u, 2u); /* none, constant, ramp */
    rb_fit fit;
    if ((float)dc_terms != setup->settings[3] || !rb_fit_create(&fit, setup, dc_terms)) {
        return NULL;
    }
    const uint16_t dc_length = dc_terms == 0u ? 0u : fit.window;
    least_squares *self = rb_fixed(sizeof *self + dc_length * sizeof(float));
    if (self == NULL || !rb_window_create(&self->window, fit.window) ||
        !rb_phasor_taps_create(&self->phasor, fit.window, fit.harmonic)) {
        return NULL;
    }
    self->dc_length = dc_length;
    for (uint16_t age = 0u; age < fit.window; age++) {
        const rb_wide *weights = rb_fit_weights(&fit, age);
        rb_phasor_taps_set(&self->phasor, age, phasor_tap(&fit, weights));
        if (dc_length != 0u) {
            self->dc[age] = weights[2u * fit.harmonics].high;
        }
    }
    return self;
}

void rb_least_squares_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    const least_squares *self = block;
    const float *samples = rb_window_push(&self->window, in[0]);
    const rb_complex phasor = rb_phasor_taps_apply(&self->phasor, clock, samples);
    rb_write_phasor(out, phasor.re, phasor.im);
    out[4] = rb_dot(self->dc, samples, self->dc_length);
}

/* The change from one estimate to the next has its own taps: subtracting would cancel digits. */
typedef struct {
    rb_window window;
    rb_phasor_taps estimate;
    rb_phasor_taps change;
    rb_complex *earlier_change;
} compensated;

static void design_compensated(const compensated *self, const rb_fit *fit)
{
    const rb_wide_complex back =
        rb_wide_stretched(rb_wide_steps(fit->harmonic, fit->cycle), rb_wide_of(-1.0f));
    rb_wide_complex previous = {{0.0f, 0.0f}, {0.0f, 0.0f}};
    for (uint16_t age = 0u; age < fit->window; age++) {
        const rb_wide_complex tap = phasor_tap(fit, rb_fit_weights(fit, age));
        const rb_wide_complex change = {rb_wide_plus(tap.re, previous.re),
                                        rb_wide_plus(tap.im, previous.im)};
        rb_phasor_taps_set(&self->estimate, age, tap);
        rb_phasor_taps_set(&self->change, age, change);
        previous = rb_wide_product(tap, back);
    }
    rb_phasor_taps_set(&self->change, fit->window, previous);
}

const void *rb_least_squares_dc_compensated_configure(const rb_setup *setup)
{
    compensated *self = rb_fixed(sizeof *self);
    rb_fit fit;
    if (self == NULL || !rb_fit_create(&fit, setup, 0u)) {
        return NULL;
    }
    const uint16_t longer = (uint16_t)(fit.window + 1u);
    self->earlier_change = rb_history(sizeof(rb_complex));
    if (self->earlier_change == NULL || !rb_window_create(&self->window, longer) ||
        !rb_phasor_taps_create(&self->estimate, fit.window, fit.harmonic) ||
        !rb_phasor_taps_create(&self->change, longer, fit.harmonic)) {
        return NULL;
    }
    design_compensated(self, &fit);
    return self;
}

/* Four of rb_dot in one pass, which reads each sample once. Only the change has a tap for the
 * oldest sample. */
void rb_least_squares_dc_compensated_step(const void *block, const rb_clock *clock,
                                          const float *in, float *out)
{
    const compensated *self = block;
    const rb_phasor_taps *taps = &self->estimate, *change_taps = &self->change;
    const float *x = rb_window_push(&self->window, in[0]);
    const unsigned oldest = taps->length;
    rb_complex estimate = {0.0f, 0.0f};
    rb_complex change = {change_taps->re[oldest] * x[oldest], change_taps->im[oldest] * x[oldest]};
    unsigned age = 0u;
    for (; age < oldest % 4u; age++) {
        estimate.re += taps->re[age] * x[age];
        estimate.im += taps->im[age] * x[age];
        change.re += change_taps->re[age] * x[age];
        change.im += change_taps->im[age] * x[age];
    }
    for (; age < oldest; age += 4u) {
        estimate.re += rb_dot_of_four(&taps->re[age], &x[age]);
        estimate.im += rb_dot_of_four(&taps->im[age], &x[age]);
        change.re += rb_dot_of_four(&change_taps->re[age], &x[age]);
        change.im += rb_dot_of_four(&change_taps->im[age], &x[age]);
    }
    const rb_complex turn = rb_turn_back(clock, taps->harmonic);
    rb_write_without_decay(out, clock, taps->harmonic, rb_times(estimate, turn),
                           rb_times(change, turn), self->earlier_change);
}
