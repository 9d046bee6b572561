/* Fourier phasors at a constant cost a sample.
 *
 * A running total starts afresh once a window. The window's sum is that total, plus what the
 * previous one gained after the same place. Nothing older is ever used, so nothing drifts. */
#include "estimators.h"
#include "phasor.h"

typedef struct {
    uint16_t place;
    rb_complex running;
    rb_complex totals[];
} fourier_history;

typedef struct {
    uint16_t last;
    uint16_t harmonic;
    float scale;
    fourier_history *history;
} fourier;

static const fourier *fourier_create(const rb_setup *setup, uint16_t length)
{
    fourier *self = rb_fixed(sizeof *self);
    if (self == NULL) {
        return NULL;
    }
    self->last = (uint16_t)(length - 1u);
    self->harmonic = rb_harmonic(setup->settings[0], setup->clock);
    self->scale = RB_SQRT2 / (float)length;
    self->history = rb_history(sizeof(fourier_history) + length * sizeof(rb_complex));
    return self->harmonic != 0u && self->history != NULL ? self : NULL;
}

static inline rb_complex slide(const fourier *self, rb_complex turn, float sample)
{
    fourier_history *history = self->history;
    const float scaled = self->scale * sample;
    const rb_complex running = {history->running.re + scaled * turn.re,
                                history->running.im + scaled * turn.im};
    const rb_complex *whole = &history->totals[self->last];
    rb_complex *here = &history->totals[history->place];
    const rb_complex sum = {running.re + (whole->re - here->re),
                            running.im + (whole->im - here->im)};
    *here = running;
    if (history->place == self->last) {
        history->place = 0u;
        history->running.re = 0.0f;
        history->running.im = 0.0f;
    } else {
        history->place++;
        history->running = running;
    }
    return sum;
}

const void *rb_fourier_full_configure(const rb_setup *setup)
{
    return fourier_create(setup, setup->clock->samples_per_cycle);
}

const void *rb_fourier_half_configure(const rb_setup *setup)
{
    const uint16_t cycle = setup->clock->samples_per_cycle;
    return cycle % 2u == 0u ? fourier_create(setup, cycle / 2u) : NULL;
}

void rb_fourier_full_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    const fourier *self = block;
    const rb_complex phasor = slide(self, rb_turn_back(clock, self->harmonic), in[0]);
    rb_write_phasor(out, phasor.re, phasor.im);
}

typedef struct {
    rb_complex change;
    float cycle[];
} compensated_history;

typedef struct {
    const fourier *sum;
    compensated_history *history;
} compensated;

const void *rb_fourier_dc_compensated_configure(const rb_setup *setup)
{
    const uint16_t cycle = setup->clock->samples_per_cycle;
    compensated *self = rb_fixed(sizeof *self);
    if (self == NULL) {
        return NULL;
    }
    self->sum = fourier_create(setup, cycle);
    self->history = rb_history(sizeof(compensated_history) + cycle * sizeof(float));
    return self->sum != NULL && self->history != NULL ? self : NULL;
}

void rb_fourier_dc_compensated_step(const void *block, const rb_clock *clock, const float *in,
                                    float *out)
{
    const compensated *self = block;
    const fourier *sum = self->sum;
    const rb_complex turn = rb_turn_back(clock, sum->harmonic);
    float *cycle_ago = &self->history->cycle[clock->phase];
    const float step = sum->scale * (in[0] - *cycle_ago);
    const rb_complex change = {step * turn.re, step * turn.im};
    *cycle_ago = in[0];
    rb_write_without_decay(out, clock, sum->harmonic, slide(sum, turn, in[0]), change,
                           &self->history->change);
}
