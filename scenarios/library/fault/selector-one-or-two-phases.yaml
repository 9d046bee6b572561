description: >
  The phase selector changes its answer where it should: from one phase to two at a size ratio of
  0.25, and from two phases to two and earth at `ground_ratio`. Every phase is a multiple of one
  wire, so the ratios are exact and can be set 0.1 % from each boundary.
tags: [fault, selector]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 1 A}
    - {duration: 60 ms, ia: {rms: 8 A, angle: -70 deg}}

relay:
  samples_per_cycle: 16
  blocks:
    one: {algorithm: phase_selector, a: 2*ia, b: 1.24975*ia, c: ia, pickup: 1 A}
    two: {algorithm: phase_selector, a: 2*ia, b: 1.25025*ia, c: ia, pickup: 1 A}
    clear: {algorithm: phase_selector, a: ia, b: -1*ia, c: 0.0999*ia, pickup: 1 A}
    earthed: {algorithm: phase_selector, a: ia, b: -1*ia, c: 0.1001*ia, pickup: 1 A}
    set_clear:
      {algorithm: phase_selector, a: 0.3996*ia, b: ia, c: -1*ia, pickup: 1 A, ground_ratio: 0.2}
    set_earthed:
      {algorithm: phase_selector, a: 0.4004*ia, b: ia, c: -1*ia, pickup: 1 A, ground_ratio: 0.2}

expect:
  - {output: one.fault, stays: AG, from: 40 ms}
  - {output: two.fault, stays: CAG, from: 40 ms}
  - {output: clear.fault, stays: AB, from: 40 ms}
  - {output: earthed.fault, stays: ABG, from: 40 ms}
  - {output: set_clear.fault, stays: BC, from: 40 ms}
  - {output: set_earthed.fault, stays: BCG, from: 40 ms}
