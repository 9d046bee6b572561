description: >
  Slow ramps find the broken-conductor element's ratio and its least current, within 2.5 %. Each
  sequence current has a wire of its own. Below the least current the element is blind, however
  large the unbalance.
tags: [open_phase, procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 400 ms, i1: {rms: 1 A, angle: 40}, i2: {rms: 0.28 A, angle: -55, ramp_to: 0.32 A}}
    - duration: 400 ms
      i1: {rms: 0.53 A, angle: 40, ramp_to: 0.47 A}
      i2: {rms: 0.32 A, angle: -55}

relay:
  samples_per_cycle: 16
  blocks:
    positive: {algorithm: fourier_full, x: i1}
    negative: {algorithm: fourier_full, x: i2}
    broken:
      algorithm: broken_conductor
      positive: positive
      negative: negative
      ratio: 30 %
      minimum: 0.5 A
      delay: 40 ms

expect:
  - {output: broken.pickup, picks_up: {at: i2.rms, near: 0.3 A, within: 2.5 %}}
  - {output: broken.trip, drops_out: {at: i1.rms, near: 0.5 A, within: 2.5 %}, from: 420 ms}
