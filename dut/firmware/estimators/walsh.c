/* The Fourier phasor of the last cycle's first Walsh terms, which take only additions. */
#include "estimators.h"
#include "phasor.h"

typedef struct {
    rb_window window;
    rb_phasor_taps weights;
    uint16_t *rows; /* where the transform leaves each term */
    float *transform;
    float *terms;
} walsh;

/* Hadamard's row for a sequency: its Gray code, with the bits reversed. */
static uint16_t hadamard_row(uint16_t sequency, uint16_t cycle)
{
    uint16_t gray = sequency ^ (sequency >> 1);
    uint16_t row = 0u;
    for (uint16_t bit = cycle / 2u; bit != 0u; bit /= 2u, gray /= 2u) {
        row = (uint16_t)(row + bit * (gray % 2u));
    }
    return row;
}

static bool is_negative(uint16_t row, uint16_t column)
{
    bool odd = false;
    for (uint16_t shared = row & column; shared != 0u; shared &= (uint16_t)(shared - 1u)) {
        odd = !odd;
    }
    return odd;
}

/* Each weight is the term's own Fourier phasor, over N. */
static void design(const walsh *self, rb_wide_complex *turns)
{
    const uint16_t cycle = self->window.length;
    const rb_wide scale = rb_wide_scaled(rb_wide_rms(), 2.0f / (float)(cycle * cycle));
    for (uint16_t age = 0u; age < cycle; age++) {
        turns[age] = rb_wide_steps((uint16_t)(self->weights.harmonic * age), cycle);
    }
    for (uint16_t term = 0u; term < self->weights.length; term++) {
        self->rows[term] = hadamard_row(term, cycle);
        rb_wide_complex sum = {{0.0f, 0.0f}, {0.0f, 0.0f}};
        for (uint16_t age = 0u; age < cycle; age++) {
            const float sign = is_negative(self->rows[term], age) ? -1.0f : 1.0f;
            sum.re = rb_wide_plus(sum.re, rb_wide_scaled(turns[age].re, sign));
            sum.im = rb_wide_plus(sum.im, rb_wide_scaled(turns[age].im, sign));
        }
        rb_phasor_taps_set(&self->weights, term, rb_wide_stretched(sum, scale));
    }
}

const void *rb_walsh_configure(const rb_setup *setup)
{
    const uint16_t cycle = setup->clock->samples_per_cycle;
    const uint16_t harmonic = rb_harmonic(setup->settings[0], setup->clock);
    const uint16_t terms = rb_whole(setup->settings[1], (uint16_t)(2u * harmonic + 1u), cycle);
    walsh *self = rb_fixed(sizeof *self);
    if ((cycle & (cycle - 1u)) != 0u || harmonic == 0u || terms == 0u || self == NULL) {
        return NULL;
    }
    rb_wide_complex *turns = rb_scratch(cycle * sizeof *turns);
    self->rows = rb_fixed(terms * sizeof *self->rows);
    self->transform = rb_history(cycle * sizeof(float));
    self->terms = rb_history(terms * sizeof(float));
    if (turns == NULL || self->rows == NULL || self->transform == NULL || self->terms == NULL ||
        !rb_window_create(&self->window, cycle) ||
        !rb_phasor_taps_create(&self->weights, terms, harmonic)) {
        return NULL;
    }
    design(self, turns);
    return self;
}

void rb_walsh_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    const walsh *self = block;
    const uint16_t cycle = self->window.length;
    const float *source = rb_window_push(&self->window, in[0]);
    for (uint16_t span = cycle / 2u; span != 0u; span /= 2u, source = self->transform) {
        for (uint16_t start = 0u; start < cycle; start = (uint16_t)(start + 2u * span)) {
            for (uint16_t i = start; i < start + span; i++) {
                const float first = source[i], second = source[i + span];
                self->transform[i] = first + second;
                self->transform[i + span] = first - second;
            }
        }
    }
    for (uint16_t term = 0u; term < self->weights.length; term++) {
        self->terms[term] = self->transform[self->rows[term]];
    }
    const rb_complex phasor = rb_phasor_taps_apply(&self->weights, clock, self->terms);
    rb_write_phasor(out, phasor.re, phasor.im);
}
