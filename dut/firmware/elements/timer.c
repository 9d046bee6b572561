#include "timer.h"

#include <math.h>

#include "../core/maths.h"

bool rb_timer_create(rb_timer *timer, const rb_clock *clock, float samples, float seconds)
{
    const uint16_t whole = rb_whole(samples, 1u, 1000u);
    if (whole == 0u || seconds < 0.0f || seconds > 3600.0f) {
        return false;
    }
    const float rate = clock->frequency * (float)clock->samples_per_cycle;
    timer->length = whole + (uint32_t)ceilf(seconds * rate * RB_JUST_UNDER);
    timer->count = rb_history(sizeof *timer->count);
    return timer->count != NULL;
}
