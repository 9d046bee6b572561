/* The Fourier phasor of the last cycle's first Walsh terms, which take only additions.
 *
 * Little of the full transform is needed. Every term repeats after half a cycle, as it is or
 * negated, and has a weight only if the harmonic does the same: so the cycle is folded in two.
 * And the first terms are level over groups of samples, so each group is summed beforehand.
 * Each fold and sum is made once, as its newest sample comes. No total is carried on, so nothing
 * drifts, and a term is still log2(N) additions deep. */
#include "estimators.h"
#include "phasor.h"

typedef struct {
    uint16_t group;         /* samples in a group */
    float *delays;          /* the line that delays by n samples starts at element n */
    rb_window sums;         /* of the group that ends at each sample of the last half cycle */
    float *transform;       /* two rows, which the stages write in turn */
    rb_phasor_taps weights; /* one for each group in half a cycle, in Hadamard's order */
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

/* Each weight is the term's own Fourier phasor, over N. Those of later terms stay zero. */
static void design(const walsh *self, uint16_t terms, rb_wide_complex *turns)
{
    const uint16_t half = self->sums.length, cycle = (uint16_t)(2u * half);
    const rb_wide scale = rb_wide_scaled(rb_wide_rms(), 2.0f / (float)(cycle * cycle));
    for (uint16_t age = 0u; age < cycle; age++) {
        turns[age] = rb_wide_steps((uint16_t)(self->weights.harmonic * age), cycle);
    }
    for (uint16_t term = 0u; term < terms; term++) {
        const uint16_t row = hadamard_row(term, cycle);
        if (row / half != self->weights.harmonic % 2u) {
            continue;
        }
        rb_wide_complex sum = {{0.0f, 0.0f}, {0.0f, 0.0f}};
        for (uint16_t age = 0u; age < cycle; age++) {
            const float sign = is_negative(row, age) ? -1.0f : 1.0f;
            sum.re = rb_wide_plus(sum.re, rb_wide_scaled(turns[age].re, sign));
            sum.im = rb_wide_plus(sum.im, rb_wide_scaled(turns[age].im, sign));
        }
        rb_phasor_taps_set(&self->weights, (uint16_t)(row % half / self->group),
                           rb_wide_stretched(sum, scale));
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
    uint16_t groups = cycle;
    while (groups / 2u >= terms) {
        groups /= 2u;
    }
    rb_wide_complex *turns = rb_scratch(cycle * sizeof *turns);
    self->group = cycle / groups;
    self->delays = rb_history(cycle * sizeof(float));
    self->transform = rb_history(groups * sizeof(float));
    if (turns == NULL || self->delays == NULL || self->transform == NULL ||
        !rb_window_create(&self->sums, cycle / 2u) ||
        !rb_phasor_taps_create(&self->weights, groups / 2u, harmonic)) {
        return NULL;
    }
    design(self, terms, turns);
    return self;
}

/* `lag` is a power of two, so it divides the cycle. */
static inline float delayed(const walsh *self, const rb_clock *clock, unsigned lag, float value)
{
    return rb_exchange(&self->delays[lag + (clock->phase & (lag - 1u))], value);
}

/* Hadamard's transform of the groups. Each stage puts the sums of neighbours before their
 * differences. */
static const float *transform(const walsh *self, const float *sums)
{
    const unsigned count = self->weights.length, pairs = count / 2u;
    const float *from = sums;
    float *to = self->transform, *spare = to + count;
    unsigned stride = self->group;
    for (unsigned span = 1u; span < count; span *= 2u) {
        for (unsigned i = 0u; i < pairs; i++) {
            const float first = from[2u * i * stride], second = from[(2u * i + 1u) * stride];
            to[i] = first + second;
            to[pairs + i] = first - second;
        }
        float *const written = to;
        to = spare;
        from = spare = written;
        stride = 1u;
    }
    return from;
}

void rb_walsh_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    const walsh *self = block;
    const float opposite = delayed(self, clock, self->sums.length, in[0]);
    float sum = self->weights.harmonic % 2u == 0u ? in[0] + opposite : in[0] - opposite;
    for (unsigned lag = 1u; lag < self->group; lag *= 2u) {
        sum += delayed(self, clock, lag, sum);
    }
    const float *terms = transform(self, rb_window_push(&self->sums, sum));
    const rb_complex phasor = rb_phasor_taps_apply(&self->weights, clock, terms);
    rb_write_phasor(out, phasor.re, phasor.im);
}
