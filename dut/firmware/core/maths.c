#include "maths.h"

#include <math.h>

#include "block.h"

/* A minimax polynomial for the arctangent of -1 to 1, in degrees. */
static inline float octant_degrees(float tangent)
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

static inline float degrees(float re, float im)
{
    if (fabsf(im) > fabsf(re)) {
        return (im > 0.0f ? 90.0f : -90.0f) - octant_degrees(re / im);
    }
    if (re > 0.0f) {
        return octant_degrees(im / re);
    }
    if (re < 0.0f) {
        return (im < 0.0f ? -180.0f : 180.0f) + octant_degrees(im / re);
    }
    return 0.0f;
}

float rb_degrees(float re, float im)
{
    return degrees(re, im);
}

void rb_write_phasor(float *out, float re, float im)
{
    out[0] = re;
    out[1] = im;
    out[2] = sqrtf(re * re + im * im);
    out[3] = degrees(re, im);
}

float rb_dot(const float *a, const float *b, uint16_t count)
{
    const float *const end = b + count;
    float total = 0.0f;
    for (unsigned odd = count % 4u; odd != 0u; odd--) {
        total += *a++ * *b++;
    }
    for (; b != end; a += 4, b += 4) {
        total += rb_dot_of_four(a, b);
    }
    return total;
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
