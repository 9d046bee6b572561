description: >
  After a step of size and angle, each estimator is within 2.5 % for good once its window has
  passed: half a cycle, a cycle, or a cycle and two samples.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 30 ms, ia: {rms: 1 A, angle: -20 deg}}
    - {duration: 70 ms, ia: {rms: 10 A, angle: -80 deg}}

relay:
  samples_per_cycle: 16
  blocks:
    half: {algorithm: fourier_half, x: ia}
    full: {algorithm: fourier_full, x: ia}
    walsh: {algorithm: walsh, x: ia}
    recursive: {algorithm: recursive_least_squares, x: ia, harmonics: 2}
    compensated: {algorithm: fourier_dc_compensated, x: ia}

expect:
  - {output: half.rms, settles: 10 A, within: 2.5 %, from: 30 ms, before: 40.2 ms}
  - {output: full.rms, settles: 10 A, within: 2.5 %, from: 30 ms, before: 50.2 ms}
  - {output: walsh.rms, settles: 10 A, within: 2.5 %, from: 30 ms, before: 50.2 ms}
  - {output: recursive.rms, settles: 10 A, within: 2.5 %, from: 30 ms, before: 50.2 ms}
  - {output: compensated.rms, settles: 10 A, within: 2.5 %, from: 30 ms, before: 52.7 ms}
