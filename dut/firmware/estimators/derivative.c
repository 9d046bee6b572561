/* The derivatives of a parabola fitted to the last few samples, at the middle one. */
#include "estimators.h"
#include "fir.h"
#include "wide.h"

typedef struct {
    const rb_fir *first;
    float second[];
} ls_derivative;

const void *rb_ls_derivative_configure(const rb_setup *setup)
{
    const rb_clock *clock = setup->clock;
    const uint16_t points = rb_whole(setup->settings[0], 3u, clock->samples_per_cycle / 4u);
    ls_derivative *self = rb_fixed(sizeof *self + points * sizeof(float));
    rb_fir *first = rb_fir_create(points);
    if (points % 2u == 0u || self == NULL || first == NULL) {
        return NULL;
    }
    /* Gram's polynomials over n points: 12 t / (n (n^2 - 1)) gives the slope, and
     * 30 (12 t^2 - (n^2 - 1)) / (n (n^2 - 1) (n^2 - 4)) the second derivative. */
    const float n = (float)points, spread = n * n - 1.0f;
    const rb_wide rate =
        rb_wide_scaled(rb_wide_of(clock->frequency), (float)clock->samples_per_cycle);
    const rb_wide slope = rb_wide_over(rate, rb_wide_of(n * spread));
    const rb_wide bend = rb_wide_over(rb_wide_times(slope, rate), rb_wide_of(n * n - 4.0f));
    for (uint16_t age = 0u; age < points; age++) {
        const float t = 0.5f * (n - 1.0f) - (float)age;
        first->taps[age] = rb_wide_scaled(slope, 12.0f * t).high;
        self->second[age] = rb_wide_scaled(bend, 30.0f * (12.0f * t * t - spread)).high;
    }
    self->first = first;
    return self;
}

void rb_ls_derivative_step(const void *block, const rb_clock *clock, const float *in, float *out)
{
    (void)clock;
    const ls_derivative *self = block;
    const rb_window *window = &self->first->window;
    const float *samples = rb_window_push(window, in[0]);
    const rb_complex both = rb_dot_pair(self->first->taps, self->second, samples, window->length);
    out[0] = both.re;
    out[1] = both.im;
}
