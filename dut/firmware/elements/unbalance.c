/* broken_conductor: negative over positive sequence current. */
#include <math.h>

#include "elements.h"
#include "timer.h"

enum { RATIO, DELAY, MINIMUM };

typedef struct {
    float ratio;
    float minimum;
    rb_timer timer;
} broken_conductor;

const void *rb_broken_conductor_configure(const rb_setup *setup)
{
    const float *settings = setup->settings;
    broken_conductor *block = rb_fixed(sizeof *block);
    if (block == NULL || settings[MINIMUM] <= 0.0f ||
        !rb_timer_create(&block->timer, setup->clock, 1.0f, settings[DELAY])) {
        return NULL;
    }
    block->ratio = settings[RATIO];
    block->minimum = settings[MINIMUM];
    return block;
}

void rb_broken_conductor_step(const void *self, const rb_clock *clock, const float *in, float *out)
{
    const broken_conductor *block = self;
    (void)clock;
    const float positive = sqrtf(in[0] * in[0] + in[1] * in[1]);
    const float negative = sqrtf(in[2] * in[2] + in[3] * in[3]);
    const float unbalance = negative / rb_larger(positive, block->minimum);
    const bool picked = positive > block->minimum && unbalance > block->ratio;
    out[0] = (float)rb_timer_delay(&block->timer, picked);
    out[1] = (float)picked;
    out[2] = unbalance;
}
