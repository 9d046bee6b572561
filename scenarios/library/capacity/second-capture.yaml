description: >
  The same settings are played twice, so the second capture is started with no set-up before it. It
  must find every timer, latch and window at rest, though the first left them in mid-travel.
tags: [capacity]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 40 ms, ia: 0}
    - {duration: 120 ms, ia: 5 A}

relay:
  samples_per_cycle: 16
  blocks:
    p: {algorithm: fourier_full, x: ia}
    disc:
      {algorithm: overcurrent, x: p.rms, pickup: 1 A, curve: iec_very_inverse, tms: 0.05,
       reset: inverse, reset_time: 60 s}
    rising:
      {algorithm: overvoltage, x: p.rms, pickup: 1 A, curve: iec_very_inverse, tms: 0.02,
       reset: inverse, reset_time: 60 s}
    start: {algorithm: start_element, a: ia, b: -ia, c: 0.5*ia, pickup: 2 A, hold: 2 s}
    select: {algorithm: phase_selector, a: ia, b: -0.5*ia, c: -0.5*ia, pickup: 2 A, hold: 2 s}
    wavelet: {algorithm: wavelet_detector, x: ia, pickup: 1 A, hold: 2 s}
    edge: {algorithm: morphological_gradient, x: ia, pickup: 2 A, hold: 2 s}
    open: {algorithm: open_phase_detector, x: ia, pickup: 2 A}
    diff: {algorithm: transformer_differential, i1: ia, pickup: 2 A}
    fit: {algorithm: recursive_least_squares, x: ia}

# At five times pickup, the very inverse curve takes 13.5 s / 4 × tms: 169 ms, and 67.5 ms.
expect:
  - {output: disc.trip, stays: false}
  - {output: rising.trip, rises: {after: 105 ms, before: 130 ms}}

sweep:
  capture: [{name: first}, {name: second}]
