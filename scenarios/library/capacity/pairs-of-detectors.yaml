description: >
  Two level elements, restraints and change detectors of each kind run side by side, and each decides
  by its own settings, timers and latches.
include: _two-currents.yaml

source:
  states:
    - {duration: 40 ms, ia: {rms: 1 A, angle: -20 deg}, ib: {rms: 3 A, angle: 100 deg}}
    - duration: 100 ms
      ia: {rms: 5 A, angle: -75 deg}
      ib: {rms: 2 A, angle: 140 deg, dc: 2 A, tau: 30 ms, harmonics: {2: 50 %, 3: 1.5 A}}
    - {duration: 80 ms, ia: {rms: 1 A, angle: -20 deg}, ib: {rms: 0.5 A, angle: 100 deg}}

relay:
  blocks:
    a: {algorithm: fourier_full, x: ia}
    b: {algorithm: fourier_full, x: ib}
    oc_a: {algorithm: overcurrent, x: a.rms, pickup: 3 A, delay: 30 ms, reset_ratio: 0.5}
    oc_b:
      {algorithm: overcurrent, x: b.rms, pickup: 1.2 A, curve: iec_very_inverse, tms: 0.05,
       reset: inverse, reset_time: 4 s}
    ov_a:
      {algorithm: overvoltage, x: a.rms, pickup: 1.5 A, delay: 10 ms, reset_ratio: 0.8,
       curve: ieee_extremely_inverse, tms: 0.02, reset: inverse, reset_time: 9 s}
    ov_b: {algorithm: overvoltage, x: b.rms, pickup: 2.5 A, curve: iec_inverse, tms: 0.1}
    ov_c:
      {algorithm: overvoltage, x: a.rms, pickup: 2 A, curve: ieee_very_inverse, tms: 10,
       reset: inverse, reset_time: 1 ms}
    broken_a: {algorithm: broken_conductor, positive: a, negative: b, ratio: 1, delay: 5 ms}
    broken_b:
      {algorithm: broken_conductor, positive: b, negative: a, ratio: 0.6, delay: 40 ms, minimum: 1 A}
    gap_a: {algorithm: dead_angle, x: ia, points: 5}
    gap_b: {algorithm: dead_angle, x: ib, threshold: 0.3, points: 3, reverse_current: true}
    gap_c: {algorithm: dead_angle, x: ia - ib, threshold: 0.4, method: lowpass}
    diff_a:
      {algorithm: transformer_differential, i1: ia, pickup: 2 A, ratio: 30 %, count: 4,
       high_set: 4.5 A}
    diff_b: {algorithm: transformer_differential, i1: ib, i2: 0.2*ia, pickup: 0.4 A, slope: 90 %}
    diff_c:
      {algorithm: transformer_differential, i1: ib, pickup: 1 A, restraint: dead_angle,
       angle: 40 deg, threshold: 0.35, points: 3, reverse_current: true, block: oc_a.trip}
    diff_d:
      {algorithm: transformer_differential, i1: ia, pickup: 1.5 A, restraint: dead_angle,
       angle: 100 deg, method: difference}
    new_a: {algorithm: superimposed, x: ia}
    new_b: {algorithm: superimposed, x: ib, cycles: 2}
    start_a: {algorithm: start_element, a: ia, b: ib, c: -ib, pickup: 2 A, hold: 15 ms}
    start_b: {algorithm: start_element, a: ib, b: -ib, c: 0.5*ib, pickup: 5 A, count: 1}
    select_a: {algorithm: phase_selector, a: ia, b: -0.5*ia, c: -0.5*ia, pickup: 2 A, hold: 30 ms}
    select_b:
      {algorithm: phase_selector, a: 0.1*ia, b: ia, c: -0.8*ia, pickup: 4 A, count: 6, hold: 60 ms,
       ground_ratio: 0.3}
    select_c: {algorithm: phase_selector, a: ia, b: ib, c: -ia - ib, pickup: 0.3 A, count: 26}
    open_a: {algorithm: open_phase_detector, x: ia, pickup: 2 A}
    open_b: {algorithm: open_phase_detector, x: ib, pickup: 1 A, count: 3, armed: oc_a.pickup}
    wavelet_a: {algorithm: wavelet_detector, x: ia, pickup: 0.1 A, hold: 20 ms}
    wavelet_b: {algorithm: wavelet_detector, x: ib, pickup: 0.3 A, wavelet: d4}
    edge_a: {algorithm: morphological_gradient, x: ia, pickup: 2 A, hold: 2 ms}
    edge_b: {algorithm: morphological_gradient, x: ib, pickup: 3 A, length: 6}

expect:
  - {output: oc_a.trip, rises: {after: 70 ms, before: 92 ms}}
  - {output: oc_b.trip, stays: false}
  - {output: broken_b.trip, rises: {after: 80 ms, before: 102 ms}}
  - {output: diff_a.trip, rises: {after: 40 ms, before: 65 ms}}
  - {output: select_a.fault, stays: AG, from: 65 ms, to: 84 ms}
  - {output: select_b.fault, stays: BC, from: 65 ms, to: 114 ms}
