/* Stands in for both algorithm tables, so that tests of the core depend on no real algorithm. */
#include <stdio.h>
#include <stdlib.h>

#include "block.h"

typedef struct {
    float settings[5];
    uint16_t connected;
    float *total;
} probe;

static const void *create(const rb_setup *setup, uint16_t setting_count)
{
    probe *block = rb_fixed(sizeof *block);
    if (block == NULL || (block->total = rb_history(sizeof(float))) == NULL) {
        return NULL;
    }
    for (uint16_t n = 0u; n < setting_count; n++) {
        block->settings[n] = setup->settings[n];
    }
    block->connected = setup->connected;
    return block;
}

static const void *configure_meter(const rb_setup *setup)
{
    return setup->settings[0] < 0.0f ? NULL : create(setup, 1u);
}

static void step_meter(const void *block, const rb_clock *clock, const float *in, float *out)
{
    const probe *self = block;
    out[0] = in[0];
    out[1] = *self->total += 1.0f;
    out[2] = clock->cosine[clock->phase];
    out[3] = clock->sine[clock->phase];
    out[4] = in[0] > self->settings[0] ? 1.0f : 0.0f;
}

static const void *configure_echo(const rb_setup *setup)
{
    return create(setup, 5u);
}

static void step_echo(const void *block, const rb_clock *clock, const float *in, float *out)
{
    const probe *self = block;
    (void)clock;
    for (uint16_t n = 0u; n < 5u; n++) {
        out[n] = self->settings[n];
    }
    out[5] = (float)self->connected;
    out[6] = in[2];
    out[7] = in[3];
    out[8] = in[0];
}

enum { CRASH, HANG, PRINT, OVERFLOW, CRASH_AT_ONCE, GREED };

static const void *configure_fault(const rb_setup *setup)
{
    if (setup->settings[0] == (float)CRASH_AT_ONCE) {
        abort();
    }
    if (setup->settings[0] == (float)GREED && rb_history(40000u) == NULL) {
        return NULL;
    }
    return create(setup, 1u);
}

/* Misbehaves once its input is positive. */
static void step_fault(const void *block, const rb_clock *clock, const float *in, float *out)
{
    const probe *self = block;
    const float fault = in[0] > 0.0f ? self->settings[0] : -1.0f;
    (void)clock;
    out[0] = 0.0f;
    if (fault == (float)CRASH) {
        abort();
    }
    for (volatile bool stuck = fault == (float)HANG; stuck;) {
    }
    if (fault == (float)PRINT) {
        puts("here");
    }
    if (fault == (float)OVERFLOW) {
        self->total[1] = 1.0f;
    }
}

const rb_algorithm rb_estimators[] = {
    {"meter", 1u, 1u, 5u, configure_meter, step_meter},
    {"echo", 4u, 5u, 9u, configure_echo, step_echo},
    {NULL, 0u, 0u, 0u, NULL, NULL},
};

const rb_algorithm rb_elements[] = {
    {"fault", 1u, 1u, 1u, configure_fault, step_fault},
    {NULL, 0u, 0u, 0u, NULL, NULL},
};
