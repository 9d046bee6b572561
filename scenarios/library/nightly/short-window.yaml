description: >
  A least-squares window of three quarters of a cycle has a noise gain of 39. An interharmonic of
  2 % throws it over 20 % out, where the full cycle stays within 5 %.
tags: [nightly, weakness]
frequency: 50 Hz

source:
  model: states
  harmonics: {6.5: 2 %}
  states:
    - {duration: 100 ms, ia: 1 A}

relay:
  samples_per_cycle: 32
  blocks:
    full: {algorithm: least_squares, x: ia}
    short: {algorithm: least_squares, x: ia, window: 24}
    too_high: {algorithm: overcurrent, x: short.rms, pickup: 1.2 A}

expect:
  - {output: full.rms, near: 1 A, within: 5 %}
  - {output: too_high.trip, rises: true, from: 10 ms}
