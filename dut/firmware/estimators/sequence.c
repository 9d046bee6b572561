/* Symmetrical components of three phasors, referred to phase a. */
#include "../core/maths.h"
#include "estimators.h"

#define THIRD 0.333333333f
#define SINE_120 0.866025404f

const void *rb_sequence_configure(const rb_setup *setup)
{
    return setup->clock; /* it keeps nothing, but NULL would be a refusal */
}

void rb_sequence_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    (void)block;
    (void)clock;
    const rb_complex a = {in[0], in[1]}, b = {in[2], in[3]}, c = {in[4], in[5]};
    const rb_complex others = {b.re + c.re, b.im + c.im};
    const rb_complex along = {a.re - 0.5f * others.re, a.im - 0.5f * others.im};
    const rb_complex across = {SINE_120 * (c.im - b.im), SINE_120 * (b.re - c.re)};
    rb_write_phasor(out, THIRD * (a.re + others.re), THIRD * (a.im + others.im));
    rb_write_phasor(out + 4, THIRD * (along.re + across.re), THIRD * (along.im + across.im));
    rb_write_phasor(out + 8, THIRD * (along.re - across.re), THIRD * (along.im - across.im));
}
