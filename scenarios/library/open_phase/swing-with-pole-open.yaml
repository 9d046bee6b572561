description: >
  With pole A open, the open-phase detector stays quiet through a whole pole slip at 1 and 2 Hz. A
  plain one-cycle comparison, set to the same pickup, would trip.
tags: [open_phase]
frequency: 50 Hz

source:
  model: open_phase
  at: 20 ms

relay:
  samples_per_cycle: 24
  blocks:
    detector: {algorithm: open_phase_detector, x: ib - ic, pickup: 0.5 A}
    change: {algorithm: superimposed, x: ib - ic}
    plain: {algorithm: overcurrent, x: change.y, pickup: 0.5 A}

expect:
  - {output: detector.trip, stays: false, from: 120 ms}
  - {output: plain.trip, rises: true, from: 120 ms}

sweep:
  slip:
    - {name: 1Hz, source.swing: {frequency: 1 Hz}, source.duration: 1020 ms}
    - {name: 2Hz, source.swing: {frequency: 2 Hz}, source.duration: 520 ms}
