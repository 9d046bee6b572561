description: >
  Slow ramps find the pickup and the reset level of the overcurrent and overvoltage elements,
  within 1.5 %. The ramp moves 0.3 % in the half cycle by which Fourier lags.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 400 ms, ia: {rms: 1.88 A, ramp_to: 2.12 A}, ua: {rms: 66 V, ramp_to: 74 V}}
    - {duration: 800 ms, ia: {rms: 2.12 A, ramp_to: 1.7 A}, ua: {rms: 74 V, ramp_to: 60 V}}

relay:
  samples_per_cycle: 16
  blocks:
    i: {algorithm: fourier_full, x: ia}
    u: {algorithm: fourier_full, x: ua}
    oc: {algorithm: overcurrent, x: i.rms, pickup: 2 A}
    ov: {algorithm: overvoltage, x: u.rms, pickup: 70 V, reset_ratio: 0.9, delay: 50 ms}

expect:
  - {output: oc.pickup, picks_up: {at: ia.rms, near: 2 A, within: 1.5 %}}
  - {output: oc.pickup, drops_out: {at: ia.rms, near: 1.9 A, within: 1.5 %}}
  - {output: ov.pickup, picks_up: {at: ua.rms, near: 70 V, within: 1.5 %}}
  - {output: ov.trip, drops_out: {at: ua.rms, near: 63 V, within: 1.5 %}}
