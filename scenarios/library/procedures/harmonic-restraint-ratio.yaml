description: >
  A fundamental rises under a fixed second harmonic of 0.3 A, until the ratio falls below the
  setting and the element trips: at 2 A for 15 %, and at 2.14 A for 14 %.
tags: [procedures]
frequency: 60 Hz

source:
  model: states
  states:
    - {duration: 600 ms, i1: {rms: 1.85 A, ramp_to: 2.3 A, harmonics: {2: 0.3 A}}}

relay:
  samples_per_cycle: 24
  blocks:
    usual: {algorithm: transformer_differential, i1: i1, pickup: 0.3 A}
    lower: {algorithm: transformer_differential, i1: i1, pickup: 0.3 A, ratio: 14 %}

expect:
  - {output: usual.trip, picks_up: {at: i1.rms, near: 2 A, within: 2.5 %}}
  - {output: lower.trip, picks_up: {at: i1.rms, near: 2.143 A, within: 2.5 %}}
