description: >
  The whole story, with a breaker that answers the relay. An earth fault trips pole A alone, and
  the other two carry the load. A second fault in the dead time trips them too, and nothing recloses.
tags: [open_phase, closed_loop]
frequency: 50 Hz

source:
  model: open_phase
  duration: 320 ms
  fault: {type: AG, at: 20 ms}
  second_fault: {type: BG, at: 180 ms}
  breaker: {trip: {A: earth.trip, ABC: detector.trip}, time: 30 ms, dead_time: 200 ms}

relay:
  samples_per_cycle: 24
  blocks:
    a: {algorithm: fourier_full, x: ia}
    b: {algorithm: fourier_full, x: ib}
    c: {algorithm: fourier_full, x: ic}
    earth: {algorithm: overcurrent, x: a.rms, pickup: 2 A}
    pole_open: {algorithm: overcurrent, x: b.rms - 5*a.rms, pickup: 0.3 A, delay: 25 ms}
    detector:
      {algorithm: open_phase_detector, x: ib - ic, pickup: 0.5 A, count: 3, armed: pole_open.trip}

# A phasor takes a cycle to forget a current that has stopped.
expect:
  - {output: earth.trip, rises: {since: fault, before: 20 ms}}
  - {output: a.rms, below: 0.1 A, from: interrupt + 22 ms}
  - {output: b.rms, above: 0.7 A, to: second_fault}
  - {output: c.rms, above: 0.7 A, to: second_fault}
  - {output: detector.trip, stays: false, to: second_fault}
  - {output: c.rms, below: 0.1 A, from: interrupt2 + 22 ms}
  # Half a cycle for the detector, the breaker's 30 ms, 13 ms to an offset zero, and the phasor.
  - {output: b.rms, below: 0.1 A, from: second_fault + 75 ms}
