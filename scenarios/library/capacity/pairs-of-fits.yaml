description: >
  Two least-squares fits of each kind run side by side with different windows and models, and each
  reports its own harmonic of its own current.
include: _two-currents.yaml

relay:
  blocks:
    fit_a: {algorithm: least_squares, x: ia, harmonics: 2, dc: constant}
    fit_b: {algorithm: least_squares, x: ib, window: 45, harmonics: 4, harmonic: 3, dc: ramp}
    decay_a: {algorithm: least_squares_dc_compensated, x: ia, harmonics: 1}
    decay_b: {algorithm: least_squares_dc_compensated, x: ib, window: 37, harmonics: 3, harmonic: 2}
    recursive_a: {algorithm: recursive_least_squares, x: ia, harmonics: 2, dc: difference}
    recursive_b:
      {algorithm: recursive_least_squares, x: ib, window: 41, harmonics: 3, harmonic: 3, dc: ramp,
       form: two_step}
    # Windows of more samples than an octet can count.
    decay_c: {algorithm: least_squares_dc_compensated, x: ib, window: 270, harmonics: 1}
    recursive_c: {algorithm: recursive_least_squares, x: ib, window: 270, harmonics: 1, dc: constant}

expect:
  - {output: fit_a.rms, near: 5 A, within: 2 %, from: 61 ms}
  - {output: recursive_a.rms, near: 5 A, within: 2 %, from: 62 ms}
  - {output: fit_b.rms, near: 1.5 A, within: 4 %, from: 70 ms}
