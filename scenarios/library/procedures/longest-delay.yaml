description: A delay of an hour, the longest there is, is accepted. The element picks up and waits.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 0.5 A}
    - {duration: 60 ms, ia: 5 A}

relay:
  samples_per_cycle: 12
  blocks:
    i: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: i.rms, pickup: 1 A, delay: 60 min}

expect:
  - {output: oc.pickup, rises: {after: 20 ms, before: 42 ms}}
  - {output: oc.trip, stays: false}
