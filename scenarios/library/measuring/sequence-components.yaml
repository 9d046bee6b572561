description: >
  Three phases in order, in reverse and in phase are pure positive, negative and zero sequence.
  One phase alone is a third of each.
tags: [measuring]
frequency: 60 Hz

source:
  model: states
  states:
    - {duration: 50 ms, ua: 60 V, ub: {rms: 60 V, angle: -120}, uc: {rms: 60 V, angle: 120}}
    - {duration: 50 ms, ua: 60 V, ub: {rms: 60 V, angle: 120}, uc: {rms: 60 V, angle: -120}}
    - {duration: 50 ms, ua: 60 V, ub: 60 V, uc: 60 V}
    - {duration: 50 ms, ub: 60 V}

relay:
  samples_per_cycle: 16
  blocks:
    a: {algorithm: fourier_full, x: ua}
    b: {algorithm: fourier_full, x: ub}
    c: {algorithm: fourier_full, x: uc}
    seq: {algorithm: sequence, a: a, b: b, c: c}

expect:
  - {output: seq.positive.rms, near: 60 V, within: 1 %, to: 50 ms}
  - {output: seq.negative.rms, below: 0.6 V, to: 50 ms}
  - {output: seq.negative.rms, near: 60 V, within: 1 %, from: 68 ms, to: 100 ms}
  - {output: seq.zero.rms, below: 0.6 V, from: 68 ms, to: 100 ms}
  - {output: seq.zero.rms, near: 60 V, within: 1 %, from: 118 ms, to: 150 ms}
  - {output: seq.positive.rms, below: 0.6 V, from: 118 ms, to: 150 ms}
  - {output: seq.negative.rms, near: 20 V, within: 1.5 %, from: 168 ms}
  - {output: seq.negative.angle, near: -120 deg, within: 1 deg, from: 168 ms}
