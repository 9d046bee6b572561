description: >
  The largest windows are accepted and work: 384 samples, and 96 for the gradient.
  A sine's difference over whole cycles is zero, and its range is twice its peak.
tags: [measuring]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 0.5 A}
    - {duration: 160 ms, ia: {rms: 1 A, angle: 30 deg}}

relay:
  samples_per_cycle: 64
  blocks:
    change: {algorithm: difference, x: ia, lag: 384}
    smooth: {algorithm: lowpass_fir, x: ia, cutoff: 100 Hz, taps: 384}
    fitted: {algorithm: least_squares, x: ia, harmonics: 1, dc: none, window: 384}
    range: {algorithm: morphological_gradient, x: ia, length: 96}

expect:
  - {output: change.y, near: 0 A, within: 20 mA, from: 141 ms}
  - {output: fitted.rms, near: 1 A, within: 1 %, from: 141 ms}
  - {output: range.gradient, near: 2.828 A, within: 1.5 %, from: 51 ms}
