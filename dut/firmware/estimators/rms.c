/* The true rms of the last cycle. It is summed anew at each sample: a running total would keep
 * the rounding of a large burst, and could go negative when the burst has left. */
#include <math.h>

#include "../core/maths.h"
#include "estimators.h"

const void *rb_true_rms_configure(const rb_setup *setup)
{
    rb_window *window = rb_fixed(sizeof *window);
    const uint16_t cycle = setup->clock->samples_per_cycle;
    return window != NULL && rb_window_create(window, cycle) ? window : NULL;
}

void rb_true_rms_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    (void)clock;
    const rb_window *window = block;
    const float *samples = rb_window_push(window, in[0]);
    out[0] = sqrtf(rb_dot(samples, samples, window->length) / (float)window->length);
}
