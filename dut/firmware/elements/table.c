#include "elements.h"

/* Name; places for inputs, settings and outputs; configure; step. */
const rb_algorithm rb_elements[] = {
    {"dead_angle", 1u, 4u, 2u, rb_dead_angle_configure, rb_dead_angle_step},
    {"superimposed", 1u, 1u, 1u, rb_superimposed_configure, rb_superimposed_step},
    {"start_element", 3u, 3u, 2u, rb_start_element_configure, rb_start_element_step},
    {"phase_selector", 3u, 4u, 5u, rb_phase_selector_configure, rb_phase_selector_step},
    {"open_phase_detector", 2u, 2u, 2u, rb_open_phase_detector_configure,
     rb_open_phase_detector_step},
    {"wavelet_detector", 1u, 3u, 2u, rb_wavelet_detector_configure, rb_wavelet_detector_step},
    {"morphological_gradient", 1u, 3u, 2u, rb_morphological_gradient_configure,
     rb_morphological_gradient_step},
    {"overcurrent", 1u, 7u, 3u, rb_overcurrent_configure, rb_overcurrent_step},
    {"overvoltage", 1u, 7u, 3u, rb_overcurrent_configure, rb_overcurrent_step},
    {"broken_conductor", 4u, 3u, 3u, rb_broken_conductor_configure, rb_broken_conductor_step},
    {"distance", 3u, 5u, 3u, rb_distance_configure, rb_distance_step},
    {"mho", 7u, 6u, 3u, rb_mho_configure, rb_mho_step},
    {"transformer_differential", 3u, 11u, 7u, rb_transformer_differential_configure,
     rb_transformer_differential_step},
    {"dual_slope_differential", 3u, 13u, 7u, rb_dual_slope_differential_configure,
     rb_transformer_differential_step},
    {NULL, 0u, 0u, 0u, NULL, NULL},
};
