/* Pairs of float32, good to 2^-44, for working out coefficients when a block is configured.
 * They make each coefficient the nearest float to its true value, with no double and no libm. */
#ifndef RB_WIDE_H
#define RB_WIDE_H

#include <stdint.h>

#include "../core/maths.h"

typedef struct {
    float high; /* the nearest float to the whole */
    float low;
} rb_wide;

typedef struct {
    rb_wide re;
    rb_wide im;
} rb_wide_complex;

rb_wide rb_wide_of(float value);
rb_wide rb_wide_ratio(float above, float below);
rb_wide rb_wide_negated(rb_wide a);
rb_wide rb_wide_plus(rb_wide a, rb_wide b);
rb_wide rb_wide_minus(rb_wide a, rb_wide b);
rb_wide rb_wide_times(rb_wide a, rb_wide b);
rb_wide rb_wide_scaled(rb_wide a, float factor);
rb_wide rb_wide_over(rb_wide a, rb_wide b);
rb_wide rb_wide_sqrt(rb_wide a); /* of a positive number */
rb_wide rb_wide_radians(rb_wide turns);

rb_wide_complex rb_wide_product(rb_wide_complex a, rb_wide_complex b);
rb_wide_complex rb_wide_stretched(rb_wide_complex a, rb_wide factor);
rb_complex rb_wide_rounded(rb_wide_complex a);

/* e^(j 2 pi turns), for turns that are not negative. */
rb_wide_complex rb_wide_turn(rb_wide turns);

/* e^(j 2 pi steps / cycle) */
rb_wide_complex rb_wide_steps(uint16_t steps, uint16_t cycle);

#endif
