/* A filter with real taps: element i weights the sample of i steps ago. */
#ifndef RB_FIR_H
#define RB_FIR_H

#include "../core/maths.h"

typedef struct {
    rb_window window;
    float taps[];
} rb_fir;

/* With its taps all zero. NULL if the length is 0 or there is no memory left. */
rb_fir *rb_fir_create(uint16_t length);

static inline float rb_fir_apply(const rb_fir *fir, float sample)
{
    return rb_dot(fir->taps, rb_window_push(&fir->window, sample), fir->window.length);
}

#endif
