/* overcurrent and overvoltage: a magnitude against a pickup, with a definite or an inverse time. */
#include <math.h>

#include "../core/maths.h"
#include "elements.h"
#include "timer.h"

enum { PICKUP, DELAY, RESET_RATIO, CURVE, TMS, INVERSE_RESET, RESET_TIME };

/* t = tms (k / (M^alpha - 1) + c) above pickup, and tms reset_time / (1 - M^2) below it. */
typedef struct {
    float k;
    float alpha;
    float c;
    float reset_time;
} curve;

static const curve curves[] = {
    {0.14f, 0.02f, 0.0f, 0.0f},      /* IEC inverse */
    {13.5f, 1.0f, 0.0f, 0.0f},       /* IEC very inverse */
    {80.0f, 2.0f, 0.0f, 0.0f},       /* IEC extremely inverse */
    {120.0f, 1.0f, 0.0f, 0.0f},      /* long-time inverse */
    {0.0515f, 0.02f, 0.114f, 4.85f}, /* IEEE moderately inverse */
    {19.61f, 2.0f, 0.491f, 21.6f},   /* IEEE very inverse */
    {28.2f, 2.0f, 0.1217f, 29.1f},   /* IEEE extremely inverse */
};

#define CURVE_COUNT ((uint16_t)(sizeof curves / sizeof curves[0]))
#define LARGEST_MULTIPLE 1000.0f

typedef struct {
    bool picked;
    float progress;
    float lost; /* what rounding took from the last addition */
} overcurrent_state;

typedef struct {
    float pickup;
    float dropout;
    rb_timer timer;
    const curve *inverse; /* NULL for a definite time */
    float period;         /* a sample, in the curve's own time */
    float reset_time;     /* 0 for an instant reset */
    overcurrent_state *state;
} overcurrent;

const void *rb_overcurrent_configure(const rb_setup *setup)
{
    const float *settings = setup->settings;
    const rb_clock *clock = setup->clock;
    overcurrent *block = rb_fixed(sizeof *block);
    if (block == NULL || settings[PICKUP] <= 0.0f || settings[TMS] <= 0.0f ||
        !rb_timer_create(&block->timer, clock, 1.0f, settings[DELAY])) {
        return NULL;
    }
    block->pickup = settings[PICKUP];
    block->dropout = settings[PICKUP] * settings[RESET_RATIO];
    if (settings[CURVE] != 0.0f) {
        const uint16_t choice = rb_whole(settings[CURVE], 1u, CURVE_COUNT);
        if (choice == 0u) {
            return NULL;
        }
        block->inverse = &curves[choice - 1u];
        block->period = 1.0f / (clock->frequency * (float)clock->samples_per_cycle * settings[TMS]);
        if (settings[INVERSE_RESET] != 0.0f) {
            block->reset_time =
                settings[RESET_TIME] > 0.0f ? settings[RESET_TIME] : block->inverse->reset_time;
        }
    }
    block->state = rb_history(sizeof *block->state);
    return block->state == NULL ? NULL : block;
}

/* The share of the operate time that this sample adds, or of the reset time that it takes. */
static float inverse_step(const overcurrent *block, float x)
{
    float multiple = x > 0.0f ? x / block->pickup : 0.0f;
    if (multiple > LARGEST_MULTIPLE) {
        multiple = LARGEST_MULTIPLE;
    }
    if (block->state->picked) {
        const curve *shape = block->inverse;
        const float excess = multiple > 1.0f ? powf(multiple, shape->alpha) - 1.0f : 0.0f;
        return block->period * excess / (shape->k + shape->c * excess);
    }
    if (block->reset_time > 0.0f) {
        return block->period * (multiple * multiple - 1.0f) / block->reset_time;
    }
    return -2.0f;
}

/* A step can be a ten-millionth of the sum, which plain float32 addition would mostly lose. */
static void advance(overcurrent_state *state, float step)
{
    const float owed = step + state->lost;
    const float sum = state->progress + owed;
    if (sum > 0.0f && sum < 1.0f) {
        state->lost = owed - (sum - state->progress);
        state->progress = sum;
    } else {
        state->lost = 0.0f;
        state->progress = sum > 0.0f ? 1.0f : 0.0f;
    }
}

void rb_overcurrent_step(const void *self, const rb_clock *clock, const float *in, float *out)
{
    const overcurrent *block = self;
    overcurrent_state *state = block->state;
    (void)clock;
    state->picked = in[0] > (state->picked ? block->dropout : block->pickup);
    bool trip = rb_timer_delay(&block->timer, state->picked);
    if (block->inverse == NULL) {
        out[2] = (float)*block->timer.count / (float)block->timer.length;
    } else {
        advance(state, inverse_step(block, in[0]));
        trip = trip && state->progress >= 1.0f;
        out[2] = state->progress;
    }
    out[0] = (float)trip;
    out[1] = (float)state->picked;
}
