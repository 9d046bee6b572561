/* The elements' functions, and the small helpers that they share. */
#ifndef RB_ELEMENTS_H
#define RB_ELEMENTS_H

#include "../core/block.h"

typedef const void *rb_element_configure(const rb_setup *setup);
typedef void rb_element_step(const void *block, const rb_clock *clock, const float *in, float *out);

rb_element_configure rb_dead_angle_configure;
rb_element_configure rb_superimposed_configure;
rb_element_configure rb_start_element_configure;
rb_element_configure rb_phase_selector_configure;
rb_element_configure rb_open_phase_detector_configure;
rb_element_configure rb_wavelet_detector_configure;
rb_element_configure rb_morphological_gradient_configure;
rb_element_configure rb_overcurrent_configure;
rb_element_configure rb_broken_conductor_configure;
rb_element_configure rb_distance_configure;
rb_element_configure rb_mho_configure;
rb_element_configure rb_transformer_differential_configure;
rb_element_configure rb_dual_slope_differential_configure;

rb_element_step rb_dead_angle_step;
rb_element_step rb_superimposed_step;
rb_element_step rb_start_element_step;
rb_element_step rb_phase_selector_step;
rb_element_step rb_open_phase_detector_step;
rb_element_step rb_wavelet_detector_step;
rb_element_step rb_morphological_gradient_step;
rb_element_step rb_overcurrent_step;
rb_element_step rb_broken_conductor_step;
rb_element_step rb_distance_step;
rb_element_step rb_mho_step;
rb_element_step rb_transformer_differential_step;

static inline bool rb_is_connected(const rb_setup *setup, uint16_t place)
{
    return (setup->connected & (1u << place)) != 0u;
}

/* An input that is one decision, or a sum of several of which any will do. */
static inline bool rb_is_set(float decisions)
{
    return decisions > 0.5f;
}

/* fmaxf and fminf are library calls on small targets, for the sake of NaN. */
static inline float rb_larger(float a, float b)
{
    return a > b ? a : b;
}

static inline float rb_smaller(float a, float b)
{
    return a < b ? a : b;
}

#endif
