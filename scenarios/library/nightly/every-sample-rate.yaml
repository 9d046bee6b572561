description: >
  The one-cycle estimators measure a step with harmonics to 1.5 % at every fourth number of samples
  a cycle from 12 to 96, at 50 and 60 Hz.
tags: [nightly]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 1 A}
    - {duration: 80 ms, ia: {rms: 5 A, angle: -75 deg, harmonics: {3: 10 %}}}

relay:
  samples_per_cycle: 12
  blocks:
    full: {algorithm: fourier_full, x: ia}
    half: {algorithm: fourier_half, x: ia}
    fitted: {algorithm: least_squares, x: ia, harmonics: 3}
    recursive: {algorithm: recursive_least_squares, x: ia, harmonics: 3}
    clean: {algorithm: bandpass, x: ia}
    two_point: {algorithm: two_point, x: clean.y}

expect:
  - {output: full.rms, near: 5 A, within: 1.5 %, from: 41 ms}
  - {output: half.rms, near: 5 A, within: 1.5 %, from: 31 ms}
  - {output: fitted.rms, near: 5 A, within: 1.5 %, from: 41 ms}
  - {output: recursive.rms, near: 5 A, within: 1.5 %, from: 41 ms}
  - {output: two_point.rms, near: 5 A, within: 1.5 %, from: 46 ms}

sweep:
  frequency: [50 Hz, 60 Hz]
  relay.samples_per_cycle: {from: 12, to: 96, step: 4}
