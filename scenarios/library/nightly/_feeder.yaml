# An earth fault, and an overcurrent element that trips its pole after 30 ms.
frequency: 50 Hz

source:
  model: line_fault
  fault: {type: AG, at: 40 ms}
  breaker: {trip: {A: oc.trip}, time: 40 ms}

relay:
  samples_per_cycle: 24
  blocks:
    a: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: a.rms, pickup: 2 A, delay: 30 ms}

expect:
  - {output: oc.trip, rises: {since: fault, after: 30 ms, before: 50 ms}}
