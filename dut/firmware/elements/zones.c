/* distance and mho: a quadrilateral on a measured impedance, and a circle on phasors. */
#include <math.h>

#include "../core/maths.h"
#include "elements.h"
#include "timer.h"

enum { REACH, ANGLE, DELAY, COUNT, RESISTANCE, K0 = RESISTANCE };
enum { DISTANCE_ENABLE = 2, MHO_ENABLE = 6 }; /* places among the inputs */

#define RADIANS_PER_DEGREE 0.0174532925f

/* The directional sides leave the origin at -15 and 115 degrees from the R axis. */
#define SIN_15 0.258819045f
#define COS_15 0.965925826f
#define SIN_25 0.422618262f
#define COS_25 0.906307787f

typedef struct {
    float reach;
    rb_complex line; /* of size 1, at the line's angle */
    bool always_enabled;
    rb_timer timer;
    float resistance; /* the quadrilateral's */
    rb_complex k0;    /* the circle's */
} zone;

static zone *create(const rb_setup *setup, uint16_t enable_input)
{
    const float *settings = setup->settings;
    zone *block = rb_fixed(sizeof *block);
    if (block == NULL ||
        !rb_timer_create(&block->timer, setup->clock, settings[COUNT], settings[DELAY])) {
        return NULL;
    }
    block->reach = settings[REACH];
    block->line.re = cosf(settings[ANGLE] * RADIANS_PER_DEGREE);
    block->line.im = sinf(settings[ANGLE] * RADIANS_PER_DEGREE);
    block->always_enabled = !rb_is_connected(setup, enable_input);
    return block;
}

static inline void decide(const zone *block, float margin, float enable, float *out)
{
    const bool inside = margin > 0.0f && (block->always_enabled || rb_is_set(enable));
    out[0] = (float)rb_timer_delay(&block->timer, inside);
    out[1] = (float)inside;
    out[2] = margin;
}

const void *rb_distance_configure(const rb_setup *setup)
{
    zone *block = create(setup, DISTANCE_ENABLE);
    if (block != NULL) {
        const float resistance = setup->settings[RESISTANCE];
        block->resistance = resistance > 0.0f ? resistance : block->reach;
    }
    return block;
}

void rb_distance_step(const void *self, const rb_clock *clock, const float *in, float *out)
{
    const zone *block = self;
    const float r = in[0], x = in[1];
    (void)clock;
    const float top = block->reach - x;
    const float right = (block->resistance - r) * block->line.im + x * block->line.re;
    const float lower = r * SIN_15 + x * COS_15;
    const float left = r * COS_25 + x * SIN_25;
    const float margin = rb_smaller(rb_smaller(top, right), rb_smaller(lower, left));
    decide(block, margin, in[DISTANCE_ENABLE], out);
}

const void *rb_mho_configure(const rb_setup *setup)
{
    zone *block = create(setup, MHO_ENABLE);
    if (block != NULL) {
        block->k0.re = setup->settings[K0];
        block->k0.im = setup->settings[K0 + 1];
    }
    return block;
}

void rb_mho_step(const void *self, const rb_clock *clock, const float *in, float *out)
{
    const zone *block = self;
    const rb_complex u = {in[0], in[1]};
    const rb_complex residual = {in[4], in[5]};
    (void)clock;
    const rb_complex ground = rb_times(block->k0, residual);
    const rb_complex loop = {in[2] + ground.re, in[3] + ground.im};
    const rb_complex turned = rb_times(loop, block->line);
    const rb_complex operating = {block->reach * turned.re - u.re, block->reach * turned.im - u.im};
    decide(block, operating.re * u.re + operating.im * u.im, in[MHO_ENABLE], out);
}
