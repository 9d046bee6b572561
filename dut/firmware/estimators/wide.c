#include "wide.h"

#include <math.h>

#define SERIES_TERMS 28u

/* Knuth's exact sum. Each step is volatile so that no optimiser can simplify it away. */
static rb_wide exact_sum(float a, float b)
{
    const volatile float sum = a + b;
    const volatile float b_part = sum - a;
    const volatile float a_part = sum - b_part;
    const volatile float a_lost = a - a_part;
    const volatile float b_lost = b - b_part;
    const rb_wide result = {sum, a_lost + b_lost};
    return result;
}

/* The leading 12 bits. Products of such halves are exact, with or without fused multiply-add. */
static float leading_half(float value)
{
    union {
        float number;
        uint32_t bits;
    } split = {value};
    split.bits &= UINT32_C(0xFFFFF000);
    return split.number;
}

rb_wide rb_wide_of(float value)
{
    const rb_wide result = {value, 0.0f};
    return result;
}

rb_wide rb_wide_ratio(float above, float below)
{
    return rb_wide_over(rb_wide_of(above), rb_wide_of(below));
}

rb_wide rb_wide_negated(rb_wide a)
{
    const rb_wide result = {-a.high, -a.low};
    return result;
}

rb_wide rb_wide_plus(rb_wide a, rb_wide b)
{
    const rb_wide sum = exact_sum(a.high, b.high);
    return exact_sum(sum.high, sum.low + (a.low + b.low));
}

rb_wide rb_wide_minus(rb_wide a, rb_wide b)
{
    return rb_wide_plus(a, rb_wide_negated(b));
}

rb_wide rb_wide_times(rb_wide a, rb_wide b)
{
    const float a_head = leading_half(a.high), a_tail = a.high - a_head;
    const float b_head = leading_half(b.high), b_tail = b.high - b_head;
    const rb_wide middle = exact_sum(a_head * b_tail, a_tail * b_head);
    const rb_wide ends = {a_head * b_head, a_tail * b_tail + (a.high * b.low + a.low * b.high)};
    return rb_wide_plus(ends, middle);
}

rb_wide rb_wide_scaled(rb_wide a, float factor)
{
    return rb_wide_times(a, rb_wide_of(factor));
}

rb_wide rb_wide_over(rb_wide a, rb_wide b)
{
    const float guess = a.high / b.high;
    return exact_sum(guess, rb_wide_minus(a, rb_wide_scaled(b, guess)).high / b.high);
}

rb_wide rb_wide_sqrt(rb_wide a)
{
    const rb_wide guess = rb_wide_of(sqrtf(a.high));
    return rb_wide_scaled(rb_wide_plus(guess, rb_wide_over(a, guess)), 0.5f);
}

rb_wide rb_wide_radians(rb_wide turns)
{
    const rb_wide two_pi = {6.28318548f, -1.74845553e-7f};
    return rb_wide_times(turns, two_pi);
}

rb_wide_complex rb_wide_product(rb_wide_complex a, rb_wide_complex b)
{
    const rb_wide_complex result = {
        rb_wide_minus(rb_wide_times(a.re, b.re), rb_wide_times(a.im, b.im)),
        rb_wide_plus(rb_wide_times(a.re, b.im), rb_wide_times(a.im, b.re)),
    };
    return result;
}

rb_wide_complex rb_wide_stretched(rb_wide_complex a, rb_wide factor)
{
    const rb_wide_complex result = {rb_wide_times(a.re, factor), rb_wide_times(a.im, factor)};
    return result;
}

rb_complex rb_wide_rounded(rb_wide_complex a)
{
    const rb_complex result = {a.re.high, a.im.high};
    return result;
}

/* The exponential's series, nested: 1 + jx(1 + jx/2 (1 + jx/3 ...)), for x within pi. */
rb_wide_complex rb_wide_turn(rb_wide turns)
{
    const rb_wide whole = rb_wide_of((float)(uint16_t)(turns.high + 0.5f));
    const rb_wide angle = rb_wide_radians(rb_wide_minus(turns, whole));
    const rb_wide one = rb_wide_of(1.0f);
    rb_wide_complex sum = {one, rb_wide_of(0.0f)};
    for (uint16_t term = SERIES_TERMS; term > 0u; term--) {
        const rb_wide_complex part =
            rb_wide_stretched(sum, rb_wide_over(angle, rb_wide_of((float)term)));
        sum.re = rb_wide_minus(one, part.im);
        sum.im = part.re;
    }
    return sum;
}

rb_wide_complex rb_wide_steps(uint16_t steps, uint16_t cycle)
{
    return rb_wide_turn(rb_wide_ratio((float)(steps % cycle), (float)cycle));
}
