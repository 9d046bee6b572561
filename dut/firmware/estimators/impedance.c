/* The impedance of a loop, from phasors or from samples. */
#include <math.h>

#include "estimators.h"
#include "wide.h"

/* With less than a nanoampere, r and x read as an open circuit: outside every zone. */
#define LEAST_CURRENT_SQUARED 1e-18f
#define OPEN_CIRCUIT 1e9f

const void *rb_impedance_configure(const rb_setup *setup)
{
    rb_complex *k0 = rb_fixed(sizeof *k0);
    if (k0 != NULL) {
        k0->re = setup->settings[0];
        k0->im = setup->settings[1];
    }
    return k0;
}

void rb_impedance_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    (void)clock;
    const rb_complex *k0 = block;
    const rb_complex u = {in[0], in[1]}, residual = {in[4], in[5]};
    const rb_complex compensation = rb_times(*k0, residual);
    const rb_complex conjugate = {in[2] + compensation.re, -(in[3] + compensation.im)};
    const float square = conjugate.re * conjugate.re + conjugate.im * conjugate.im;
    if (square < LEAST_CURRENT_SQUARED) {
        rb_write_phasor(out, OPEN_CIRCUIT, OPEN_CIRCUIT);
        return;
    }
    const rb_complex power = rb_times(u, conjugate);
    rb_write_phasor(out, power.re / square, power.im / square);
}

/* At a sample: u, and the currents through R and through L. Between two samples: the sums of the
 * first two, which stand for their means, and the difference of the third. */
typedef struct {
    float u;
    float resistive;
    float inductive;
} loop;

typedef struct {
    loop sample;
    loop between[2];
} rl_history;

typedef struct {
    uint16_t earlier; /* which of `between` is the first instant */
    float kr, kx;
    float half_theta;
    rl_history *history;
} rl_differential;

const void *rb_rl_differential_configure(const rb_setup *setup)
{
    const uint16_t samples = rb_whole(setup->settings[0], 3u, 4u);
    rl_differential *self = rb_fixed(sizeof *self);
    if (samples == 0u || self == NULL) {
        return NULL;
    }
    self->earlier = (uint16_t)(samples - 3u);
    self->kr = setup->settings[1];
    self->kx = setup->settings[2];
    self->half_theta =
        rb_wide_radians(rb_wide_ratio(0.5f, (float)setup->clock->samples_per_cycle)).high;
    self->history = rb_history(sizeof(rl_history));
    return self->history != NULL ? self : NULL;
}

void rb_rl_differential_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    (void)clock;
    const rl_differential *self = block;
    rl_history *history = self->history;
    const loop now = {in[0], in[1] + self->kr * in[2], in[1] + self->kx * in[2]};
    const loop first = history->between[self->earlier];
    const loop second = {now.u + history->sample.u, now.resistive + history->sample.resistive,
                         now.inductive - history->sample.inductive};
    history->sample = now;
    history->between[1] = history->between[0];
    history->between[0] = second;
    const float determinant =
        second.resistive * first.inductive - first.resistive * second.inductive;
    if (fabsf(determinant) < LEAST_CURRENT_SQUARED) {
        out[0] = OPEN_CIRCUIT;
        out[1] = OPEN_CIRCUIT;
        return;
    }
    out[0] = (second.u * first.inductive - first.u * second.inductive) / determinant;
    out[1] = self->half_theta * (first.u * second.resistive - second.u * first.resistive) /
             determinant;
}
