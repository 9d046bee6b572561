#include "phasor.h"

/* Below this a square has lost its digits to underflow. */
#define LEAST_SQUARE 1e-37f

uint16_t rb_harmonic(float setting, const rb_clock *clock)
{
    return rb_whole(setting, 1u, (uint16_t)((clock->samples_per_cycle - 1u) / 2u));
}

rb_wide rb_wide_rms(void)
{
    return rb_wide_sqrt(rb_wide_of(0.5f));
}

bool rb_phasor_taps_create(rb_phasor_taps *taps, uint16_t length, uint16_t harmonic)
{
    taps->length = length;
    taps->harmonic = harmonic;
    taps->re = rb_fixed(length * sizeof(float));
    taps->im = rb_fixed(length * sizeof(float));
    return taps->re != NULL && taps->im != NULL;
}

void rb_phasor_taps_set(const rb_phasor_taps *taps, uint16_t index, rb_wide_complex tap)
{
    taps->re[index] = tap.re.high;
    taps->im[index] = tap.im.high;
}

rb_complex rb_phasor_taps_apply(const rb_phasor_taps *taps, const rb_clock *clock,
                                const float *samples)
{
    const rb_complex newest = rb_dot_pair(taps->re, taps->im, samples, taps->length);
    return rb_times(newest, rb_turn_back(clock, taps->harmonic));
}

/* P2 - D2 - D1 r / (r - w), where r = Re(w D2 / D1), held to [0, 1]. */
void rb_write_without_decay(float *out, const rb_clock *clock, uint16_t harmonic,
                            rb_complex estimate, rb_complex change, rb_complex *earlier)
{
    const rb_complex w = {clock->cosine[harmonic], clock->sine[harmonic]};
    const rb_complex before = *earlier;
    const rb_complex turned = rb_times(w, change);
    const float along = turned.re * before.re + turned.im * before.im;
    const float square = before.re * before.re + before.im * before.im;
    float decay = 0.0f;
    if (square > LEAST_SQUARE && along > 0.0f) {
        decay = along < square ? along / square : 1.0f;
    }
    const float gap = decay - w.re;
    const float scale = decay / (gap * gap + w.im * w.im);
    const rb_complex factor = {scale * gap, scale * w.im};
    const rb_complex correction = rb_times(before, factor);
    *earlier = change;
    rb_write_phasor(out, estimate.re - change.re - correction.re,
                    estimate.im - change.im - correction.im);
}
