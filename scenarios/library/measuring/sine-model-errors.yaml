description: >
  At 12 samples a cycle the textbook sine-model algorithms read low by their known amounts, and
  `correct_gain` removes the error. The band-pass filter keeps DC and harmonics from them. Each
  range is the textbook's, widened by 1 % for the front end, or 1.5 % with a second difference.
tags: [measuring, weakness]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 60 ms, ia: {rms: 0.4 A, angle: 170 deg}}
    - {duration: 140 ms, ia: {rms: 1 A, angle: -50 deg, dc: 0.1 A, harmonics: {2: 5 %, 3: 10 %}}}

relay:
  samples_per_cycle: 12
  blocks:
    clean: {algorithm: bandpass, x: ia}
    two_point: {algorithm: two_point, x: clean.y}
    derivative: {algorithm: derivative, x: clean.y}
    mann: {algorithm: mann_morrison, x: clean.y}
    prodar: {algorithm: prodar70, x: clean.y}
    area: {algorithm: half_cycle_integral, x: clean.y}
    travel: {algorithm: half_cycle_difference, x: clean.y}
    true_derivative: {algorithm: derivative, x: clean.y, correct_gain: true}
    true_mann: {algorithm: mann_morrison, x: clean.y, correct_gain: true}
    true_prodar: {algorithm: prodar70, x: clean.y, correct_gain: true}

expect:
  - {output: two_point.rms, near: 1 A, within: 1 %, from: 95 ms}
  - {output: derivative.rms, above: 0.9559 A, below: 0.9986 A, from: 95 ms}
  - {output: mann.rms, above: 0.9449 A, below: 1.01 A, from: 95 ms}
  - {output: prodar.rms, above: 0.9449 A, below: 0.9924 A, from: 95 ms}
  - {output: area.rms, above: 0.967 A, below: 1.0215 A, from: 95 ms}
  - {output: travel.rms, above: 0.9559 A, below: 1.01 A, from: 95 ms}
  - {output: true_derivative.rms, near: 1 A, within: 1 %, from: 95 ms}
  - {output: true_mann.rms, near: 1 A, within: 1 %, from: 95 ms}
  - {output: true_prodar.rms, near: 1 A, within: 1.5 %, from: 95 ms}

sweep:
  frequency: [50 Hz, 60 Hz]
