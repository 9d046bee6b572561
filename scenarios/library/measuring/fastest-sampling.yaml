description: >
  At 96 samples a cycle, the most that the relay takes, the one-cycle estimators still measure a
  step to 1 %.
tags: [measuring]
frequency: 60 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 1 A}
    - {duration: 60 ms, ia: {rms: 6 A, angle: -75 deg, harmonics: {3: 10 %}}}

relay:
  samples_per_cycle: 96
  blocks:
    fourier: {algorithm: fourier_full, x: ia}
    recursive: {algorithm: recursive_least_squares, x: ia, harmonics: 3, dc: constant}
    smooth: {algorithm: lowpass_iir, x: ia, cutoff: 90 Hz}
    gap: {algorithm: dead_angle, x: smooth.y}

expect:
  - {output: fourier.rms, near: 6 A, within: 1 %, from: 37 ms}
  - {output: recursive.rms, near: 6 A, within: 1 %, from: 37 ms}
