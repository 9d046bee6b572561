description: >
  The longest windows, the most harmonics and the lowest cutoff are accepted and work.
  A lag of whole cycles cancels a steady current, and a low-pass filter passes its DC.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 40 ms, ia: {rms: 2 A, angle: 25 deg, dc: 1 A}}

relay:
  samples_per_cycle: 96
  blocks:
    lag: {algorithm: difference, x: ia, lag: 384}
    fir: {algorithm: lowpass_fir, x: ia, cutoff: 0.1 Hz, taps: 384}
    long: {algorithm: least_squares, x: ia, window: 384, harmonics: 1, dc: constant}
    rich: {algorithm: least_squares, x: ia, window: 96, harmonics: 15, dc: constant}
    gradient: {algorithm: morphological_gradient, x: ia, length: 96}
    slope: {algorithm: ls_derivative, x: ia, points: 15}

expect:
  - {output: lag.y, near: 0 A, within: 50 mA}
  - {output: fir.y, near: 1 A, within: 3 %}
  - {output: rich.rms, near: 2 A, within: 1 %}
