/* transformer_differential, dual_slope_differential: percentage differential of one phase, with
 * inrush restraint. */
#include <float.h>

#include "../estimators/estimators.h"
#include "../estimators/fourier.h"
#include "elements.h"
#include "timer.h"

enum { PICKUP, SLOPE, RESTRAINT, RATIO, ANGLE, HIGH_SET, COUNT, GAP_SETTINGS };
enum { KNEE = GAP_SETTINGS + 4, SECOND_SLOPE };
enum { SECOND_HARMONIC, DEAD_ANGLE };
enum { FIRST_WINDING, SECOND_WINDING, BLOCK };

typedef struct {
    float pickup;
    float slope;
    float knee;
    float second_slope;
    float ratio;
    float angle;
    float high_set;
    bool by_harmonic;
    rb_fourier fundamental;
    rb_fourier second;
    rb_fourier *windings; /* two, or NULL with one winding */
    const void *gap;      /* NULL unless the dead angle restrains */
    rb_timer run;
} differential;

static const void *configure(const rb_setup *setup, float knee, float second_slope)
{
    const float *settings = setup->settings;
    const rb_clock *clock = setup->clock;
    const uint16_t cycle = clock->samples_per_cycle;
    differential *block = rb_fixed(sizeof *block);
    if (block == NULL || settings[PICKUP] <= 0.0f || knee <= 0.0f ||
        !rb_fourier_create(&block->fundamental, clock, cycle, 1.0f) ||
        !rb_fourier_create(&block->second, clock, cycle, 2.0f) ||
        !rb_timer_create(&block->run, clock, settings[COUNT], 0.0f)) {
        return NULL;
    }
    if (rb_is_connected(setup, SECOND_WINDING)) {
        block->windings = rb_fixed(2u * sizeof *block->windings);
        if (block->windings == NULL ||
            !rb_fourier_create(&block->windings[0], clock, cycle, 1.0f) ||
            !rb_fourier_create(&block->windings[1], clock, cycle, 1.0f)) {
            return NULL;
        }
    }
    if (settings[RESTRAINT] == (float)DEAD_ANGLE) {
        const rb_setup gap = {clock, &settings[GAP_SETTINGS], 1u};
        block->gap = rb_dead_angle_configure(&gap);
        if (block->gap == NULL) {
            return NULL;
        }
    }
    block->by_harmonic = settings[RESTRAINT] == (float)SECOND_HARMONIC;
    block->pickup = settings[PICKUP];
    block->slope = settings[SLOPE];
    block->knee = knee;
    block->second_slope = second_slope;
    block->ratio = settings[RATIO];
    block->angle = settings[ANGLE] * RB_JUST_UNDER;
    block->high_set = settings[HIGH_SET];
    return block;
}

const void *rb_transformer_differential_configure(const rb_setup *setup)
{
    return configure(setup, FLT_MAX, 0.0f);
}

const void *rb_dual_slope_differential_configure(const rb_setup *setup)
{
    return configure(setup, setup->settings[KNEE], setup->settings[SECOND_SLOPE]);
}

void rb_transformer_differential_step(const void *self, const rb_clock *clock, const float *in,
                                      float *out)
{
    const differential *block = self;
    const float current = in[FIRST_WINDING] + in[SECOND_WINDING];
    const rb_complex turn = rb_turn_back(clock, 1u);
    const float operate = rb_fourier_rms(&block->fundamental, turn, current);
    float through = operate;
    if (block->windings != NULL) {
        through = rb_fourier_rms(&block->windings[0], turn, in[FIRST_WINDING]) +
                  rb_fourier_rms(&block->windings[1], turn, in[SECOND_WINDING]);
    }
    const float bias = 0.5f * through;
    float needed = block->slope * bias;
    if (bias > block->knee) {
        needed = block->slope * block->knee + block->second_slope * (bias - block->knee);
    }
    const bool picked = operate > rb_larger(block->pickup, needed);

    const float second = rb_fourier_rms(&block->second, rb_turn_back(clock, 2u), current);
    const float harmonic = second / rb_larger(operate, block->pickup);
    bool restrained = block->by_harmonic && harmonic > block->ratio;
    float gap[2] = {0.0f};
    if (block->gap != NULL) {
        rb_dead_angle_step(block->gap, clock, &current, gap);
        restrained = gap[0] > block->angle;
    }

    const bool trip = rb_timer_delay(&block->run, picked && !restrained && !rb_is_set(in[BLOCK]));
    out[0] = (float)(trip || (block->high_set > 0.0f && operate > block->high_set));
    out[1] = (float)picked;
    out[2] = (float)(picked && restrained);
    out[3] = operate;
    out[4] = bias;
    out[5] = harmonic;
    out[6] = gap[0];
}
