/* What the phasor blocks share. */
#ifndef RB_PHASOR_H
#define RB_PHASOR_H

#include "../core/block.h"
#include "../core/maths.h"
#include "wide.h"

/* A harmonic's setting, or 0 unless it is below half the samples a cycle. */
uint16_t rb_harmonic(float setting, const rb_clock *clock);

/* e^(-j h theta k), which refers a phasor valid at the newest sample to the first. */
static inline rb_complex rb_turn_back(const rb_clock *clock, uint16_t harmonic)
{
    const unsigned index = (unsigned)harmonic * clock->phase % clock->samples_per_cycle;
    const rb_complex turn = {clock->cosine[index], -clock->sine[index]};
    return turn;
}

/* The factor from peak to rms. */
rb_wide rb_wide_rms(void);

/* Complex taps: element i weights the sample of i steps ago. */
typedef struct {
    uint16_t length;
    uint16_t harmonic;
    float *re;
    float *im;
} rb_phasor_taps;

bool rb_phasor_taps_create(rb_phasor_taps *taps, uint16_t length, uint16_t harmonic);
void rb_phasor_taps_set(const rb_phasor_taps *taps, uint16_t index, rb_wide_complex tap);

/* The weighted sum of the samples, referred to the first sample. */
rb_complex rb_phasor_taps_apply(const rb_phasor_taps *taps, const rb_clock *clock,
                                const float *samples);

/* Writes the phasor with one decaying DC removed. `change` is the estimate less the previous
 * one, worked out from the samples. `earlier` keeps it for the next step. */
void rb_write_without_decay(float *out, const rb_clock *clock, uint16_t harmonic,
                            rb_complex estimate, rb_complex change, rb_complex *earlier);

#endif
