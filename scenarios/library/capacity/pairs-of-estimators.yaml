description: >
  Two filters or estimators of each kind run side by side, and neither takes the other's settings
  or its memory. The first of each pair measures a sine, and the second a distorted current.
include: _two-currents.yaml

relay:
  blocks:
    change_a: {algorithm: difference, x: ia, lag: 32}
    change_b: {algorithm: difference, x: ib, lag: 5}
    band_a: {algorithm: bandpass, x: ia}
    band_b: {algorithm: bandpass, x: ib}
    fir_a: {algorithm: lowpass_fir, x: ia, cutoff: 300 Hz, taps: 9}
    fir_b: {algorithm: lowpass_fir, x: ib, cutoff: 80 Hz, taps: 22}
    iir_a: {algorithm: lowpass_iir, x: ia, cutoff: 400 Hz}
    iir_b: {algorithm: lowpass_iir, x: ib, cutoff: 120 Hz}
    slope_a: {algorithm: ls_derivative, x: ia, points: 5}
    slope_b: {algorithm: ls_derivative, x: ib, points: 3}
    two_a: {algorithm: two_point, x: band_a.y}
    two_b: {algorithm: two_point, x: ib}
    derivative_a: {algorithm: derivative, x: band_a.y, correct_gain: true}
    derivative_b: {algorithm: derivative, x: ib}
    mann_a: {algorithm: mann_morrison, x: band_a.y, correct_gain: true}
    mann_b: {algorithm: mann_morrison, x: ib}
    prodar_a: {algorithm: prodar70, x: band_a.y, correct_gain: true}
    prodar_b: {algorithm: prodar70, x: ib}
    area_a: {algorithm: half_cycle_integral, x: ia}
    area_b: {algorithm: half_cycle_integral, x: ib}
    travel_a: {algorithm: half_cycle_difference, x: band_a.y}
    travel_b: {algorithm: half_cycle_difference, x: ib}
    full_a: {algorithm: fourier_full, x: ia}
    full_b: {algorithm: fourier_full, x: ib, harmonic: 2}
    half_a: {algorithm: fourier_half, x: ia}
    half_b: {algorithm: fourier_half, x: ib, harmonic: 3}
    decay_a: {algorithm: fourier_dc_compensated, x: ia}
    decay_b: {algorithm: fourier_dc_compensated, x: ib, harmonic: 3}
    walsh_a: {algorithm: walsh, x: ia, terms: 32}
    walsh_b: {algorithm: walsh, x: ib, harmonic: 2, terms: 12}

expect:
  - {output: two_a.rms, near: 5 A, within: 2 %, from: 67 ms}
  - {output: area_a.rms, near: 5 A, within: 2 %, from: 52 ms}
  - {output: full_a.rms, near: 5 A, within: 2 %, from: 61 ms}
  - {output: walsh_a.rms, near: 5 A, within: 2 %, from: 61 ms}
