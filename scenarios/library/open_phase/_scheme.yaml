# An AG fault at 20 ms trips pole A at 80 ms. The detector is armed once the current in that pole
# has been gone for 25 ms.
frequency: 50 Hz

source:
  model: open_phase
  fault: {type: AG, at: 20 ms}

relay:
  samples_per_cycle: 24
  blocks:
    selector: {algorithm: phase_selector, a: ia, b: ib, c: ic, pickup: 0.5 A}
    a: {algorithm: fourier_full, x: ia}
    b: {algorithm: fourier_full, x: ib}
    pole_open: {algorithm: overcurrent, x: b.rms - 5*a.rms, pickup: 0.3 A, delay: 25 ms}
    detector:
      {algorithm: open_phase_detector, x: ib - ic, pickup: 0.5 A, count: 3, armed: pole_open.trip}

expect:
  - {output: selector.fault, stays: AG, from: 40 ms, to: 130 ms}
  - {output: pole_open.trip, rises: {after: 105 ms, before: 140 ms}}
