/* phase_selector: the faulted phases, from the sizes of the superimposed phase differences. */
#include "../estimators/fourier.h"
#include "changes.h"
#include "elements.h"

enum { PICKUP, COUNT, HOLD, GROUND_RATIO };
enum { NONE, AG, BG, CG, AB, BC, CA, ABG, BCG, CAG, ABC };
enum { RESIDUAL = 3, SIZE_COUNT }; /* after a - b, b - c and c - a */

/* The smallest size over the largest is 0 for one phase, 0.5 to 0.6 for two, and 1 for three. */
#define NEAR_ZERO 0.25f
#define ALIKE 0.7f
#define LEAST_SHARE_OF_PICKUP 0.5f

typedef struct {
    uint16_t until_due; /* counts this sample; 0 with no answer on its way */
    uint16_t fault;
    uint16_t place;
    float changes[][SIZE_COUNT]; /* a ring of the last quarter cycle */
} selector_state;

typedef struct {
    rb_start start;
    float ground_ratio;
    uint16_t decision_lag;
    float *residuals; /* of the last cycle, by the clock's phase */
    rb_fourier fouriers[SIZE_COUNT];
    rb_timer unsettled;
    rb_timer hold;
    selector_state *state;
} phase_selector;

const void *rb_phase_selector_configure(const rb_setup *setup)
{
    const rb_clock *clock = setup->clock;
    const uint16_t cycle = clock->samples_per_cycle;
    phase_selector *block = rb_fixed(sizeof *block);
    if (block == NULL || cycle % 2u != 0u || !rb_start_create(&block->start, setup) ||
        !rb_timer_create(&block->unsettled, clock, (float)cycle, 0.0f) ||
        !rb_timer_create(&block->hold, clock, 1.0f, setup->settings[HOLD])) {
        return NULL;
    }
    for (uint16_t i = 0u; i < SIZE_COUNT; i++) {
        if (!rb_fourier_create(&block->fouriers[i], clock, cycle / 2u, 1.0f)) {
            return NULL;
        }
    }
    const uint16_t span = (uint16_t)(cycle / 4u + cycle / 2u);
    const uint16_t count = (uint16_t)block->start.run.length;
    block->decision_lag = span > count ? (uint16_t)(span - count) : 0u;
    block->ground_ratio = setup->settings[GROUND_RATIO];
    block->residuals = rb_history(cycle * sizeof(float));
    block->state = rb_history(sizeof(selector_state) + cycle / 4u * sizeof(float[SIZE_COUNT]));
    return block->residuals == NULL || block->state == NULL ? NULL : block;
}

/* Turns each one-cycle change into its size. A quarter-cycle difference takes out most of the DC
 * offset; its gain makes the rms a peak. */
static void measure(const phase_selector *block, const rb_clock *clock, float *sizes)
{
    selector_state *state = block->state;
    state->place = (uint16_t)rb_ring_back(state->place, clock->samples_per_cycle / 4u);
    float *past = state->changes[state->place];
    const rb_complex turn = rb_turn_back(clock, 1u);
    for (unsigned i = 0u; i < SIZE_COUNT; i++) {
        const float change = sizes[i];
        const float alternating = change - rb_exchange(&past[i], change);
        sizes[i] = rb_fourier_rms(&block->fouriers[i], turn, alternating);
    }
}

static uint16_t answer(const phase_selector *block, const float *sizes)
{
    static const uint16_t third_phase[] = {CG, AG, BG};
    uint16_t most = 0u, least = 0u;
    for (uint16_t pair = 1u; pair < 3u; pair++) {
        most = sizes[pair] > sizes[most] ? pair : most;
        least = sizes[pair] < sizes[least] ? pair : least;
    }
    if (sizes[most] <= LEAST_SHARE_OF_PICKUP * block->start.pickup) {
        return NONE;
    }
    if (sizes[least] > ALIKE * sizes[most]) {
        return ABC;
    }
    if (sizes[least] > NEAR_ZERO * sizes[most]) {
        const bool grounded = sizes[RESIDUAL] > block->ground_ratio * sizes[most];
        return (uint16_t)(most + (uint16_t)(grounded ? ABG : AB));
    }
    return third_phase[least];
}

void rb_phase_selector_step(const void *self, const rb_clock *clock, const float *in, float *out)
{
    const phase_selector *block = self;
    selector_state *state = block->state;
    const rb_start_result start = rb_start_step(&block->start, clock, in);
    float *sizes = &out[1];
    for (uint16_t pair = 0u; pair < 3u; pair++) {
        sizes[pair] = start.superimposed[pair];
    }
    const float residual = in[0] + in[1] + in[2];
    sizes[RESIDUAL] = residual - rb_exchange(&block->residuals[clock->phase], residual);
    measure(block, clock, sizes);

    /* Only a start after a quiet cycle has a steady state to be compared with. */
    if (start.start && *block->unsettled.count == 0u) {
        state->until_due = (uint16_t)(block->decision_lag + 1u);
    }
    (void)rb_timer_hold(&block->unsettled, start.start);

    if (!rb_timer_hold(&block->hold, false)) {
        state->fault = NONE;
    }
    if (state->until_due > 0u && --state->until_due == 0u && state->fault == NONE) {
        state->fault = answer(block, sizes);
        (void)rb_timer_hold(&block->hold, true);
    }
    out[0] = (float)state->fault;
}
