description: >
  The selector compares a fault with the cycle before it, so it answers only if that cycle was
  quiet. It names a fault that comes a cycle and a millisecond after a spike, and not one that
  comes a millisecond short of a cycle.
tags: [fault, selector]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 10 ms, ib: 0 A}
    - {duration: 0.5 ms, ic: {dc: 1.5 A}}
    - {duration: 21 ms}
    - {duration: 30 ms, ia: {rms: 5 A, angle: -225 deg}}

relay:
  samples_per_cycle: 64
  blocks:
    selector: {algorithm: phase_selector, a: ia, b: ib, c: ic, pickup: 1 A, count: 1}

expect:
  - {output: selector.fault, stays: AG, from: 50 ms}

sweep:
  quiet:
    - {name: 21ms}
    - {name: 19ms, source.states.2.duration: 19 ms, expect.0.stays: none}
