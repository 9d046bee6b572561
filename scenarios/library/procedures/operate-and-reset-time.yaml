description: >
  An acceptance test as a data sheet states it. An inverse and a definite time each operate within
  5 % or 30 ms of their curve from inception, hold while the fault lasts, and reset within 25 ms.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 0.5 A}
    - {name: fault, duration: 240 ms, ia: 10 A}
    - {name: cleared, duration: 50 ms, ia: 0 A}

relay:
  samples_per_cycle: 16
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    inverse: {algorithm: overcurrent, x: phasor.rms, pickup: 1 A, curve: iec_very_inverse, tms: 0.1}
    definite: {algorithm: overcurrent, x: phasor.rms, pickup: 4 A, delay: 100 ms}

expect:
  - output: inverse.trip
    rises:
      since: fault
      near: {curve: iec_very_inverse, pickup: 1 A, tms: 0.1, current: ia.rms}
      within: [5 %, 30 ms]
      hold: 50 ms
  - output: definite.trip
    rises:
      since: fault
      near: {curve: definite, pickup: 4 A, delay: 100 ms, current: ia.rms}
      within: [5 %, 30 ms]
      hold: 100 ms
  - {output: inverse.trip, falls: {since: cleared, before: 25 ms, hold: 20 ms}}
  - {output: definite.trip, falls: {since: cleared, before: 25 ms, hold: 20 ms}}
