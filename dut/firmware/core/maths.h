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

static inline float rb_dot_of_four(const float *a, const float *b)
{
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]);
}

/* Adds four products at a time, which quarters the worst rounding error. Those left over come
 * first, so that no product meets more than count / 4 + 2 additions. */
float rb_dot(const float *a, const float *b, uint16_t count);

/* rb_dot of `x` with each of two rows, in one pass that reads it once. */
static inline rb_complex rb_dot_pair(const float *re, const float *im, const float *x,
                                     uint16_t count)
{
    const float *const end = x + count;
    rb_complex total = {0.0f, 0.0f};
    for (unsigned odd = count % 4u; odd != 0u; odd--, x++) {
        total.re += *re++ * *x;
        total.im += *im++ * *x;
    }
    for (; x != end; re += 4, im += 4, x += 4) {
        total.re += rb_dot_of_four(re, x);
        total.im += rb_dot_of_four(im, x);
    }
    return total;
}

/* A setting as a whole number, or 0 if it is out of range. */
uint16_t rb_whole(float setting, uint16_t lowest, uint16_t highest);

/* Stores a value and returns the one that was there: a delay, if the places are used in turn. */
static inline float rb_exchange(float *place, float value)
{
    const float earlier = *place;
    *place = value;
    return earlier;
}

/* The place before this one, in a ring of `length`. */
static inline unsigned rb_ring_back(unsigned place, unsigned length)
{
    return (place == 0u ? length : place) - 1u;
}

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
    const unsigned place = rb_ring_back(ring->newest, window->length);
    float *newest = &ring->samples[place];
    ring->newest = (uint16_t)place;
    newest[0] = sample;
    newest[window->length] = sample;
    return newest;
}

#endif
