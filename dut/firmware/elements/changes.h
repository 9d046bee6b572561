/* The start element, which the phase selector also contains. */
#ifndef RB_CHANGES_H
#define RB_CHANGES_H

#include <math.h>

#include "../core/maths.h"
#include "elements.h"
#include "timer.h"

/* What a - b, b - c and c - a were at one place in the last cycle. */
typedef struct {
    float pairs[3];
    float superimposed[3];
} rb_start_past;

typedef struct {
    float pickup;
    rb_start_past *cycle; /* by the clock's phase */
    rb_timer run;
} rb_start;

typedef struct {
    bool start;
    float change;              /* the largest two-cycle change */
    const float *superimposed; /* the one-cycle change of a - b, b - c and c - a */
} rb_start_result;

/* Takes the setup's first two settings: pickup and count. */
bool rb_start_create(rb_start *start, const rb_setup *setup);

static inline float rb_growth(float now, float before)
{
    return fabsf(fabsf(now) - fabsf(before));
}

/* Returns the two-cycle change. */
static inline float rb_follow_pair(rb_start_past *past, unsigned pair, float now)
{
    const float change = now - rb_exchange(&past->pairs[pair], now);
    return rb_growth(change, rb_exchange(&past->superimposed[pair], change));
}

static inline rb_start_result rb_start_step(const rb_start *start, const rb_clock *clock,
                                            const float *phases)
{
    rb_start_past *past = &start->cycle[clock->phase];
    const float a = phases[0], b = phases[1], c = phases[2];
    const float ab = rb_follow_pair(past, 0u, a - b);
    const float bc = rb_follow_pair(past, 1u, b - c);
    const float ca = rb_follow_pair(past, 2u, c - a);
    const float change = rb_larger(rb_larger(ab, bc), ca);
    const bool started = rb_timer_delay(&start->run, change > start->pickup);
    return (rb_start_result){started, change, past->superimposed};
}

#endif
