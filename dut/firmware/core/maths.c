#include "maths.h"

#include <math.h>

#include "block.h"

/* A minimax polynomial for the arctangent of 0 to 1, in degrees. */
static float octant_degrees(float tangent)
{
    const float square = tangent * tangent;
    float series = -0.232309118f;
    series = series * square + 1.2526536f;
    series = series * square - 3.20353818f;
    series = series * square + 5.52457047f;
    series = series * square - 7.96905708f;
    series = series * square + 11.4285402f;
    series = series * square - 19.0966034f;
    series = series * square + 57.295742f;
    return series * tangent;
}

float rb_degrees(float re, float im)
{
    const float across = fabsf(re);
    const float up = fabsf(im);
    float angle = 0.0f;
    if (up > across) {
        angle = 90.0f - octant_degrees(across / up);
    } else if (across > 0.0f) {
        angle = octant_degrees(up / across);
    }
    if (re < 0.0f) {
        angle = 180.0f - angle;
    }
    return im < 0.0f ? -angle : angle;
}

void rb_write_phasor(float *out, float re, float im)
{
    out[0] = re;
    out[1] = im;
    out[2] = sqrtf(re * re + im * im);
    out[3] = rb_degrees(re, im);
}

float rb_dot(const float *a, const float *b, uint16_t count)
{
    float first = 0.0f, second = 0.0f, third = 0.0f, fourth = 0.0f;
    for (; count >= 4u; count = (uint16_t)(count - 4u), a += 4, b += 4) {
        first += a[0] * b[0];
        second += a[1] * b[1];
        third += a[2] * b[2];
        fourth += a[3] * b[3];
    }
    float rest = 0.0f;
    for (uint16_t i = 0u; i < count; i++) {
        rest += a[i] * b[i];
    }
    return (first + second) + (third + fourth) + rest;
}

uint16_t rb_whole(float setting, uint16_t lowest, uint16_t highest)
{
    return (uint16_t)(setting >= (float)lowest && setting <= (float)highest ? setting : 0.0f);
}

bool rb_window_create(rb_window *window, uint16_t length)
{
    window->length = length;
    window->ring = rb_history(sizeof(rb_window_ring) + 2u * (size_t)length * sizeof(float));
    return window->ring != NULL;
}
