description: A fault of 8 A follows a load of 1 A. The element is quiet, then trips within a cycle.
tags: [fault]
frequency: 50 Hz

source:
  model: states
  states:
    - duration: 100 ms
      ia: {rms: 1 A}
    - duration: 100 ms
      ia: {rms: 8 A, angle: -80 deg}

relay:
  samples_per_cycle: 32
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: phasor.rms, pickup: 3 A}

expect:
  - {output: oc.trip, stays: false, to: 100 ms}
  - {output: oc.trip, rises: {after: 100 ms, before: 120 ms}}
  - {output: phasor.rms, near: 8 A, within: 2 %, from: 121 ms}
