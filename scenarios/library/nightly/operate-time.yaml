description: >
  The operate time of an instantaneous overcurrent element over the inception angle, at 2, 5 and 10
  times pickup, with the DC offset of X/R = 10. Full-cycle Fourier must start it within a cycle at
  twice the setting, and within 13 and 11 ms at the higher multiples.
tags: [nightly, operate_time]
frequency: 50 Hz

source:
  model: transformer_fault
  duration: 60 ms
  load: 0 A
  fault: {at: 20 ms}

relay:
  samples_per_cycle: 32
  blocks:
    phasor: {algorithm: fourier_full, x: i1}
    oc: {algorithm: overcurrent, x: phasor.rms, pickup: 1 A}

expect:
  - {output: oc.trip, rises: {after: 20 ms, before: 40 ms}}

sweep:
  multiple:
    - {name: 2x, source.fault.rms: 2 A}
    - {name: 5x, source.fault.rms: 5 A, expect.0.rises.before: 33 ms}
    - {name: 10x, source.fault.rms: 10 A, expect.0.rises.before: 31 ms}
  source.fault.angle: {from: 0 deg, to: 345 deg, step: 15 deg}
