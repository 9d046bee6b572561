/* Estimators that take the signal for a pure sine at the nominal frequency. */
#include <math.h>

#include "estimators.h"
#include "phasor.h"

/* A window that spans 1/parts of a cycle, or NULL if that is no whole number of samples. */
static rb_window *part_of_cycle(const rb_clock *clock, uint16_t parts)
{
    const uint16_t length = (uint16_t)(clock->samples_per_cycle / parts + 1u);
    rb_window *window = rb_fixed(sizeof *window);
    if (clock->samples_per_cycle % parts != 0u || window == NULL) {
        return NULL;
    }
    return rb_window_create(window, length) ? window : NULL;
}

const void *rb_two_point_configure(const rb_setup *setup)
{
    return part_of_cycle(setup->clock, 4u);
}

void rb_two_point_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    const rb_window *window = block;
    const float earlier = rb_window_push(window, in[0])[window->length - 1u];
    const rb_complex newest = {0.5f * RB_SQRT2 * in[0], 0.5f * RB_SQRT2 * earlier};
    const rb_complex phasor = rb_times(newest, rb_turn_back(clock, 1u));
    rb_write_phasor(out, phasor.re, phasor.im);
}

typedef struct {
    rb_window window;
    rb_phasor_taps taps;
} short_window;

/* The gains of a mean and a difference of neighbours, and of a central difference, on the
 * fundamental: as they are, or as the textbook takes them to be. */
typedef struct {
    rb_wide mean;
    rb_wide step;
    rb_wide central;
} gains;

static gains assumed_gains(const rb_setup *setup)
{
    const uint16_t cycle = setup->clock->samples_per_cycle;
    if (setup->settings[0] == 0.0f) {
        const rb_wide theta = rb_wide_radians(rb_wide_ratio(1.0f, (float)cycle));
        const gains textbook = {rb_wide_of(1.0f), theta, theta};
        return textbook;
    }
    const rb_wide_complex half = rb_wide_steps(1u, (uint16_t)(2u * cycle));
    const gains exact = {half.re, rb_wide_scaled(half.im, 2.0f), rb_wide_steps(1u, cycle).im};
    return exact;
}

/* The peak phasor at the window's middle is level/level_gain + j slope/slope_gain. */
static const void *short_window_create(const rb_clock *clock, uint16_t length, const float *level,
                                       rb_wide level_gain, const float *slope, rb_wide slope_gain)
{
    short_window *block = rb_fixed(sizeof *block);
    if (block == NULL || !rb_window_create(&block->window, length) ||
        !rb_phasor_taps_create(&block->taps, length, 1u)) {
        return NULL;
    }
    const rb_wide_complex to_newest = rb_wide_stretched(
        rb_wide_steps((uint16_t)(length - 1u), (uint16_t)(2u * clock->samples_per_cycle)),
        rb_wide_rms());
    for (uint16_t age = 0u; age < length; age++) {
        const rb_wide_complex tap = {rb_wide_over(rb_wide_of(level[age]), level_gain),
                                     rb_wide_over(rb_wide_of(slope[age]), slope_gain)};
        rb_phasor_taps_set(&block->taps, age, rb_wide_product(tap, to_newest));
    }
    return block;
}

static const float central_slope[] = {-0.5f, 0.0f, 0.5f};

const void *rb_derivative_configure(const rb_setup *setup)
{
    static const float mean[] = {0.5f, 0.5f};
    static const float slope[] = {-1.0f, 1.0f};
    const gains gain = assumed_gains(setup);
    return short_window_create(setup->clock, 2u, mean, gain.mean, slope, gain.step);
}

const void *rb_mann_morrison_configure(const rb_setup *setup)
{
    static const float middle[] = {0.0f, 1.0f, 0.0f};
    return short_window_create(setup->clock, 3u, middle, rb_wide_of(1.0f), central_slope,
                               assumed_gains(setup).central);
}

const void *rb_prodar70_configure(const rb_setup *setup)
{
    static const float bend[] = {-1.0f, 2.0f, -1.0f};
    const gains gain = assumed_gains(setup);
    return short_window_create(setup->clock, 3u, bend, rb_wide_times(gain.step, gain.step),
                               central_slope, gain.central);
}

void rb_short_window_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    const short_window *self = block;
    const rb_complex phasor =
        rb_phasor_taps_apply(&self->taps, clock, rb_window_push(&self->window, in[0]));
    rb_write_phasor(out, phasor.re, phasor.im);
}

const void *rb_half_cycle_configure(const rb_setup *setup)
{
    return part_of_cycle(setup->clock, 2u);
}

void rb_half_cycle_integral_step(const void *block, const rb_clock *clock, const float *in,
                                 float *out)
{
    const rb_window *window = block;
    const float *sizes = rb_window_push(window, fabsf(in[0]));
    const uint16_t last = (uint16_t)(window->length - 1u);
    float area = 0.5f * (sizes[0] + sizes[last]);
    for (uint16_t age = 1u; age < last; age++) {
        area += sizes[age];
    }
    out[0] = area * 2.22144147f / (float)clock->samples_per_cycle; /* pi / sqrt 2 */
}

void rb_half_cycle_difference_step(const void *block, const rb_clock *clock, const float *in,
                                   float *out)
{
    (void)clock;
    const rb_window *window = block;
    const float *samples = rb_window_push(window, in[0]);
    float travel = 0.0f;
    for (uint16_t age = 1u; age < window->length; age++) {
        travel += fabsf(samples[age - 1u] - samples[age]);
    }
    out[0] = travel * (0.25f * RB_SQRT2);
}
