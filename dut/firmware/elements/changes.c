/* superimposed, start_element and open_phase_detector: a signal against its own past. */
#include "changes.h"

typedef struct {
    uint16_t cycles;
    rb_window window;
} superimposed;

const void *rb_superimposed_configure(const rb_setup *setup)
{
    const uint16_t cycle = setup->clock->samples_per_cycle;
    superimposed *block = rb_fixed(sizeof *block);
    if (block == NULL || !rb_window_create(&block->window, (uint16_t)(2u * cycle + 1u))) {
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
    const float change = x[0] - x[cycle];
    out[0] = block->cycles == 1u ? change : rb_growth(change, x[cycle] - x[2u * cycle]);
}

bool rb_start_create(rb_start *start, const rb_setup *setup)
{
    start->pickup = setup->settings[0];
    start->cycle = rb_history(setup->clock->samples_per_cycle * sizeof *start->cycle);
    return start->cycle != NULL &&
           rb_timer_create(&start->run, setup->clock, setup->settings[1], 0.0f);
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
    const float change = rb_growth(x[0] + x[cycle / 2u], x[cycle / 2u] + x[cycle]);
    const bool detected = rb_timer_delay(&block->run, change > block->pickup);
    out[0] = (float)(detected && (block->always_armed || rb_is_set(in[1])));
    out[1] = change;
}
