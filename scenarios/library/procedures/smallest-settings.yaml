description: >
  Settings of about a thousandth act as they are set. None is taken for zero, which often means
  "off" or "the default".
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 30 ms, ia: 0.1 mA}
    - {duration: 80 ms, ia: 1.8 mA}
    - {duration: 50 ms, ia: 0.1 mA}

relay:
  samples_per_cycle: 24
  blocks:
    i: {algorithm: fourier_full, x: ia}
    oc:
      algorithm: overcurrent
      x: i.rms
      pickup: 0.6 mA
      curve: iec_very_inverse
      tms: 0.0015
      reset: inverse
      reset_time: 1.5 ms
      delay: 1 ms
    differential: {algorithm: transformer_differential, i1: ia, pickup: 0.5 mA}
    high_set:
      {algorithm: transformer_differential, i1: ia, pickup: 1 mA, high_set: 1.5 mA, count: 1000}
    broken: {algorithm: broken_conductor, positive: i, negative: i, minimum: 1 mA, delay: 1 ms}
    gradient: {algorithm: morphological_gradient, x: ia, pickup: 0.8 mA, hold: 1 ms}

expect:
  - {output: oc.trip, rises: {after: 40 ms, before: 61 ms}}
  - {output: oc.progress, below: 0.001, from: 131 ms}
  - {output: differential.trip, rises: {after: 30 ms, before: 65 ms}}
  - {output: high_set.trip, rises: {after: 30 ms, before: 51 ms}}
  - {output: broken.trip, rises: {after: 31 ms, before: 52 ms}}
  - {output: gradient.start, rises: {after: 30 ms, before: 40 ms}}
