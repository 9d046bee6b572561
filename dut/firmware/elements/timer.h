/* Timers that count samples. They stop at their ends, so they never wrap. */
#ifndef RB_TIMER_H
#define RB_TIMER_H

#include "../core/block.h"

/* Moves a setting off a whole number of samples, where rounding would decide between two. */
#define RB_JUST_UNDER (1.0f - 1.0f / 1048576.0f)

typedef struct {
    uint32_t length;
    uint32_t *count;
} rb_timer;

/* A timer of `samples` (1 to 1000) plus `seconds` (0 to 3600), rounded up to whole samples.
 * False if either is out of range, or there is no memory left. */
bool rb_timer_create(rb_timer *timer, const rb_clock *clock, float samples, float seconds);

/* True once `condition` has held for the timer's length. */
static inline bool rb_timer_delay(const rb_timer *timer, bool condition)
{
    if (!condition) {
        *timer->count = 0u;
        return false;
    }
    if (*timer->count < timer->length) {
        ++*timer->count;
    }
    return *timer->count == timer->length;
}

/* True for the timer's length, counted from the last sample at which `condition` held. */
static inline bool rb_timer_hold(const rb_timer *timer, bool condition)
{
    if (condition) {
        *timer->count = timer->length;
    } else if (*timer->count > 0u) {
        --*timer->count;
    }
    return *timer->count > 0u;
}

#endif
