description: >
  An inverse curve's ends. The multiple is held to 1000, so 1250 times pickup takes 120 ms and not
  96. `delay` is the shortest time. Between dropout and pickup the progress stands still, and an
  input below zero resets it as zero does.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 0 A, ib: 6 A}
    - {duration: 160 ms, ia: 10 A, ib: 6 A}
    - {duration: 120 ms, ia: 4.5 A, ib: 6 A}
    - {duration: 100 ms, ia: 0 A, ib: 6 A}

relay:
  samples_per_cycle: 20
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    limit: {algorithm: fourier_full, x: ib}
    held: {algorithm: overcurrent, x: phasor.rms, pickup: 8 mA, curve: iec_long_time_inverse}
    floor:
      algorithm: overcurrent
      x: phasor.rms
      pickup: 1 A
      curve: iec_extremely_inverse
      tms: 0.02
      delay: 80 ms
    paused:
      algorithm: overvoltage
      x: phasor.rms
      pickup: 5 A
      reset_ratio: 0.6
      curve: iec_very_inverse
      tms: 0.025
    surplus:
      algorithm: overcurrent
      x: phasor.rms - limit.rms
      pickup: 1 A
      curve: ieee_very_inverse
      tms: 0.05
      reset: inverse

expect:
  - {output: held.trip, rises: {after: 139 ms, before: 161 ms}}
  - {output: floor.trip, rises: {after: 100 ms, before: 120 ms}}
  - {output: paused.progress, near: 0.474, within: 0.07, from: 205 ms, to: 300 ms}
  - {output: paused.progress, below: 0.001, from: 322 ms}
  - {output: surplus.progress, near: 0.81, within: 0.025, from: 395 ms}
