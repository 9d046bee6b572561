description: >
  A conductor breaks on a feeder with an unearthed load. No current rises, but the negative
  sequence equals the positive, and the load's star point moves by half the phase voltage. Both
  elements trip after their delay; overcurrent does not.
tags: [open_phase]
frequency: 50 Hz

source:
  model: open_phase
  duration: 200 ms
  at: 20 ms
  broken_at: 40 %
  far_end: unearthed_load

relay:
  samples_per_cycle: 24
  blocks:
    a: {algorithm: fourier_full, x: ia}
    b: {algorithm: fourier_full, x: ib}
    c: {algorithm: fourier_full, x: ic}
    star: {algorithm: fourier_full, x: un}
    seq: {algorithm: sequence, a: a, b: b, c: c}
    broken: {algorithm: broken_conductor, positive: seq.positive, negative: seq.negative}
    displaced: {algorithm: overvoltage, x: star.rms, pickup: 15 V, delay: 60 ms}
    overload: {algorithm: overcurrent, x: b.rms, pickup: 1.2 A}

expect:
  - {output: broken.unbalance, near: 1, within: 2 %, from: 60 ms}
  - {output: broken.trip, rises: {after: 120 ms, before: 150 ms}}
  - {output: displaced.trip, rises: {after: 80 ms, before: 110 ms}}
  - {output: overload.trip, stays: false}

sweep:
  pole:
    - {name: A}
    - {name: C, source.pole: C, frequency: 60 Hz}
