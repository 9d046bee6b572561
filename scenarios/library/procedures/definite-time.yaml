description: >
  A definite time starts afresh after a fault that is too short, trips on one that lasts, and
  resets when that is cleared. Each time allows the estimator up to a cycle.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 1 A}
    - {duration: 70 ms, ia: 8 A}
    - {duration: 40 ms, ia: 1 A}
    - {duration: 140 ms, ia: 8 A}
    - {duration: 40 ms, ia: 1 A}

relay:
  samples_per_cycle: 24
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    instant: {algorithm: overcurrent, x: phasor.rms, pickup: 4 A}
    delayed: {algorithm: overcurrent, x: phasor.rms, pickup: 4 A, delay: 100 ms}
    odd_delay: {algorithm: overcurrent, x: phasor.rms, pickup: 4 A, delay: 33.4 ms}

expect:
  - {output: instant.trip, rises: {after: 20 ms, before: 40 ms}}
  - {output: odd_delay.trip, rises: {after: 53.4 ms, before: 73.4 ms}}
  - {output: delayed.trip, rises: {after: 230 ms, before: 250 ms}}
  - {output: delayed.trip, stays: false, from: 290 ms}

sweep:
  sampling:
    - {name: 50Hz-24}
    - {name: 60Hz-40, frequency: 60 Hz, relay.samples_per_cycle: 40}
