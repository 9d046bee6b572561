/* A Fourier sum at a constant cost a sample, for the blocks that hold one.
 *
 * A running total starts afresh once a window. The window's sum is that total, plus what the
 * previous one gained after the same place. Nothing older is ever used, so nothing drifts. */
#ifndef RB_FOURIER_H
#define RB_FOURIER_H

#include <math.h>

#include "phasor.h"

/* The totals are written from the top down. One more lies above them, and stays zero. */
typedef struct {
    uint16_t place;
    rb_complex totals[];
} rb_fourier_history;

typedef struct {
    uint16_t length;
    uint16_t harmonic;
    float scale;
    rb_fourier_history *history;
} rb_fourier;

/* False if the harmonic is too high, or there is no memory left. */
bool rb_fourier_create(rb_fourier *self, const rb_clock *clock, uint16_t length, float harmonic);

/* Adds a sample and returns the phasor. `turn` is rb_turn_back of the sum's harmonic. */
static inline rb_complex rb_fourier_slide(const rb_fourier *self, rb_complex turn, float sample)
{
    rb_fourier_history *history = self->history;
    const unsigned place = rb_ring_back(history->place, self->length);
    const rb_complex *whole = &history->totals[0];
    rb_complex *here = &history->totals[place];
    const float scaled = self->scale * sample;
    const rb_complex before = history->totals[place + 1u];
    const rb_complex running = {before.re + scaled * turn.re, before.im + scaled * turn.im};
    const rb_complex sum = {running.re + (whole->re - here->re),
                            running.im + (whole->im - here->im)};
    *here = running;
    history->place = (uint16_t)place;
    return sum;
}

/* The same, for a block that has no use for the angle. */
static inline float rb_fourier_rms(const rb_fourier *self, rb_complex turn, float sample)
{
    const rb_complex phasor = rb_fourier_slide(self, turn, sample);
    return sqrtf(phasor.re * phasor.re + phasor.im * phasor.im);
}

#endif
