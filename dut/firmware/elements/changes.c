/* superimposed, start_element and open_phase_detector: a signal against its own past. */
#include "changes.h"

#include <math.h>

#include "elements.h"

static bool two_cycle_window(rb_window *window, const rb_clock *clock)
{
    return rb_window_create(window, (uint16_t)(2u * clock->samples_per_cycle + 1u));
}

static float growth(float now, float before)
{
    return fabsf(fabsf(now) - fabsf(before));
}

static float two_cycle_change(const float *x, uint16_t cycle)
{
    return growth(x[0] - x[cycle], x[cycle] - x[2u * cycle]);
}

typedef struct {
    uint16_t cycles;
    rb_window window;
} superimposed;

const void *rb_superimposed_configure(const rb_setup *setup)
{
    superimposed *block = rb_fixed(sizeof *block);
    if (block == NULL || !two_cycle_window(&block->window, setup->clock)) {
        return NULL;
    }
    block->cycles = rb_whole(setup->settings[0], 1u, 2u);
    return block->cycles == 0u ? NULL : block;
}

void rb_superimposed_step(const void *self, const rb_clock *clock, const float *in, float *out)
{
    const superimposed *block = self;
    const uint16_t cycle = clock->samples_per_cycle;
    const float *x = rb_window_push(&block->window, in[0]);
    out[0] = block->cycles == 1u ? x[0] - x[cycle] : two_cycle_change(x, cycle);
}

bool rb_start_create(rb_start *start, const rb_setup *setup)
{
    start->pickup = setup->settings[0];
    bool created = rb_timer_create(&start->run, setup->clock, setup->settings[1], 0.0f);
    for (uint16_t pair = 0u; pair < 3u; pair++) {
        created = created && two_cycle_window(&start->pairs[pair], setup->clock);
    }
    return created;
}

rb_start_result rb_start_step(const rb_start *start, const rb_clock *clock, const float *phases)
{
    const uint16_t cycle = clock->samples_per_cycle;
    const float pairs[3] = {phases[0] - phases[1], phases[1] - phases[2], phases[2] - phases[0]};
    rb_start_result result;
    result.change = 0.0f;
    for (uint16_t pair = 0u; pair < 3u; pair++) {
        const float *x = rb_window_push(&start->pairs[pair], pairs[pair]);
        result.superimposed[pair] = x[0] - x[cycle];
        result.change = rb_larger(result.change, two_cycle_change(x, cycle));
    }
    result.start = rb_timer_delay(&start->run, result.change > start->pickup);
    return result;
}

typedef struct {
    rb_start start;
    rb_timer hold;
} start_element;

const void *rb_start_element_configure(const rb_setup *setup)
{
    start_element *block = rb_fixed(sizeof *block);
    const bool created = block != NULL && rb_start_create(&block->start, setup) &&
                         rb_timer_create(&block->hold, setup->clock, 1.0f, setup->settings[2]);
    return created ? block : NULL;
}

void rb_start_element_step(const void *self, const rb_clock *clock, const float *in, float *out)
{
    const start_element *block = self;
    const rb_start_result result = rb_start_step(&block->start, clock, in);
    out[0] = (float)rb_timer_hold(&block->hold, result.start);
    out[1] = result.change;
}

typedef struct {
    float pickup;
    bool always_armed;
    rb_window window;
    rb_timer run;
} open_phase_detector;

const void *rb_open_phase_detector_configure(const rb_setup *setup)
{
    const uint16_t cycle = setup->clock->samples_per_cycle;
    open_phase_detector *block = rb_fixed(sizeof *block);
    if (block == NULL || cycle % 2u != 0u ||
        !rb_window_create(&block->window, (uint16_t)(cycle + 1u)) ||
        !rb_timer_create(&block->run, setup->clock, setup->settings[1], 0.0f)) {
        return NULL;
    }
    block->pickup = setup->settings[0];
    block->always_armed = !rb_is_connected(setup, 1u);
    return block;
}

void rb_open_phase_detector_step(const void *self, const rb_clock *clock, const float *in,
                                 float *out)
{
    const open_phase_detector *block = self;
    const uint16_t cycle = clock->samples_per_cycle;
    const float *x = rb_window_push(&block->window, in[0]);
    const float change = growth(x[0] + x[cycle / 2u], x[cycle / 2u] + x[cycle]);
    const bool detected = rb_timer_delay(&block->run, change > block->pickup);
    out[0] = (float)(detected && (block->always_armed || rb_is_set(in[1])));
    out[1] = change;
}
