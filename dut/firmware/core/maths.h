/* Float32 helpers for the blocks. */
#ifndef RB_MATHS_H
#define RB_MATHS_H

#include <stdbool.h>
#include <stdint.h>

#define RB_SQRT2 1.41421356f

typedef struct {
    float re;
    float im;
} rb_complex;

static inline rb_complex rb_times(rb_complex a, rb_complex b)
{
    const rb_complex product = {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
    return product;
}

/* The angle of re + j im, from -180 to 180, within 5e-5 degrees. That of zero is 0. */
float rb_degrees(float re, float im);

/* Writes re, im, magnitude and angle. */
void rb_write_phasor(float *out, float re, float im);

/* Sums in four interleaved parts, which quarters the worst rounding error. */
float rb_dot(const float *a, const float *b, uint16_t count);

/* A setting as a whole number, or 0 if it is out of range. */
uint16_t rb_whole(float setting, uint16_t lowest, uint16_t highest);

/* The last `length` samples. Each is stored twice, so that they can be read without wrapping. */
typedef struct {
    uint16_t newest;
    float samples[];
} rb_window_ring;

typedef struct {
    uint16_t length;
    rb_window_ring *ring;
} rb_window;

/* For a configure function. False if there is no memory left. */
bool rb_window_create(rb_window *window, uint16_t length);

/* Adds a sample and returns the window: element i is the sample of i steps ago. */
static inline const float *rb_window_push(const rb_window *window, float sample)
{
    rb_window_ring *ring = window->ring;
    ring->newest = (uint16_t)((ring->newest == 0u ? window->length : ring->newest) - 1u);
    float *newest = &ring->samples[ring->newest];
    newest[0] = sample;
    newest[window->length] = sample;
    return newest;
}

#endif
