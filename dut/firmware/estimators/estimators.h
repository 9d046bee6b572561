/* The estimators' functions, for their table and for blocks that hold one inside. */
#ifndef RB_ESTIMATORS_H
#define RB_ESTIMATORS_H

#include "../core/block.h"

#define RB_LONGEST_WINDOW 384u

typedef const void *rb_estimator_configure(const rb_setup *setup);
typedef void rb_estimator_step(const void *block, const rb_clock *clock, const float *in,
                               float *out);

rb_estimator_configure rb_difference_configure;
rb_estimator_configure rb_bandpass_configure;
rb_estimator_configure rb_lowpass_fir_configure;
rb_estimator_configure rb_lowpass_iir_configure;
rb_estimator_configure rb_two_point_configure;
rb_estimator_configure rb_derivative_configure;
rb_estimator_configure rb_mann_morrison_configure;
rb_estimator_configure rb_prodar70_configure;
rb_estimator_configure rb_half_cycle_configure;
rb_estimator_configure rb_fourier_full_configure;
rb_estimator_configure rb_fourier_half_configure;
rb_estimator_configure rb_fourier_dc_compensated_configure;
rb_estimator_configure rb_walsh_configure;
rb_estimator_configure rb_least_squares_configure;
rb_estimator_configure rb_least_squares_dc_compensated_configure;
rb_estimator_configure rb_recursive_least_squares_configure;
rb_estimator_configure rb_impedance_configure;
rb_estimator_configure rb_rl_differential_configure;
rb_estimator_configure rb_ls_derivative_configure;
rb_estimator_configure rb_sequence_configure;
rb_estimator_configure rb_true_rms_configure;

rb_estimator_step rb_difference_step;
rb_estimator_step rb_fir_step;
rb_estimator_step rb_lowpass_iir_step;
rb_estimator_step rb_two_point_step;
rb_estimator_step rb_short_window_step;
rb_estimator_step rb_half_cycle_integral_step;
rb_estimator_step rb_half_cycle_difference_step;
rb_estimator_step rb_fourier_full_step;
rb_estimator_step rb_fourier_dc_compensated_step;
rb_estimator_step rb_walsh_step;
rb_estimator_step rb_least_squares_step;
rb_estimator_step rb_least_squares_dc_compensated_step;
rb_estimator_step rb_recursive_least_squares_step;
rb_estimator_step rb_impedance_step;
rb_estimator_step rb_rl_differential_step;
rb_estimator_step rb_ls_derivative_step;
rb_estimator_step rb_sequence_step;
rb_estimator_step rb_true_rms_step;

#endif
