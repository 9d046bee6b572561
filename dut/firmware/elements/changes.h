/* The start element, which the phase selector also contains. */
#ifndef RB_CHANGES_H
#define RB_CHANGES_H

#include "../core/maths.h"
#include "timer.h"

typedef struct {
    float pickup;
    rb_window pairs[3];
    rb_timer run;
} rb_start;

typedef struct {
    bool start;
    float change;          /* the largest two-cycle change */
    float superimposed[3]; /* the one-cycle change of a - b, b - c and c - a */
} rb_start_result;

/* Takes the setup's first two settings: pickup and count. */
bool rb_start_create(rb_start *start, const rb_setup *setup);

rb_start_result rb_start_step(const rb_start *start, const rb_clock *clock, const float *phases);

#endif
