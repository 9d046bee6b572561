description: >
  With a fully offset current at X/R of 10, 40 and 120, the estimators that remove the decay
  overreach by under 5 % once their windows hold only the fault.
tags: [procedures]
frequency: 50 Hz

source:
  model: transformer_fault
  duration: 160 ms
  load: 0 A
  fault: {rms: 10 A, at: 20 ms, x_over_r: 10}

relay:
  samples_per_cycle: 24
  blocks:
    fourier: {algorithm: fourier_dc_compensated, x: i1}
    fitted: {algorithm: least_squares_dc_compensated, x: i1, harmonics: 2, window: 21}
    ramp: {algorithm: least_squares, x: i1, harmonics: 3}
    recursive: {algorithm: recursive_least_squares, x: i1, harmonics: 3, form: two_step}

expect:
  - {output: fourier.rms, overshoots: 10 A, within: 5 %, from: 42 ms}
  - {output: fitted.rms, overshoots: 10 A, within: 5 %, from: 42 ms}
  - {output: ramp.rms, overshoots: 10 A, within: 5 %, from: 42 ms}
  - {output: recursive.rms, overshoots: 10 A, within: 5 %, from: 42 ms}

sweep:
  source.fault.x_over_r: [10, 40, 120]
