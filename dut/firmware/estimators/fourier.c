/* Fourier phasors at a constant cost a sample. */
#include "fourier.h"

#include "estimators.h"

bool rb_fourier_create(rb_fourier *self, const rb_clock *clock, uint16_t length, float harmonic)
{
    self->length = length;
    self->harmonic = rb_harmonic(harmonic, clock);
    self->scale = RB_SQRT2 / (float)length;
    self->history = rb_history(sizeof(rb_fourier_history) + (length + 1u) * sizeof(rb_complex));
    return self->harmonic != 0u && self->history != NULL;
}

static const rb_fourier *fourier_create(const rb_setup *setup, uint16_t length)
{
    rb_fourier *self = rb_fixed(sizeof *self);
    if (self == NULL || !rb_fourier_create(self, setup->clock, length, setup->settings[0])) {
        return NULL;
    }
    return self;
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
    const rb_fourier *self = block;
    const rb_complex phasor = rb_fourier_slide(self, rb_turn_back(clock, self->harmonic), in[0]);
    rb_write_phasor(out, phasor.re, phasor.im);
}

typedef struct {
    rb_complex change;
    float cycle[];
} compensated_history;

typedef struct {
    const rb_fourier *sum;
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
    const rb_fourier *sum = self->sum;
    const rb_complex turn = rb_turn_back(clock, sum->harmonic);
    const float x = in[0];
    const float step = sum->scale * (x - rb_exchange(&self->history->cycle[clock->phase], x));
    const rb_complex change = {step * turn.re, step * turn.im};
    rb_write_without_decay(out, clock, sum->harmonic, rb_fourier_slide(sum, turn, x), change,
                           &self->history->change);
}
