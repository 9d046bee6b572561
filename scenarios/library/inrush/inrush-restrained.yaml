description: >
  Energising a transformer picks the differential up, and both the second harmonic and the dead
  angle restrain it. The first cycle has a gap of 141 degrees and 25 % of second harmonic.
tags: [inrush]
frequency: 50 Hz

source: {model: inrush, duration: 200 ms, at: 20 ms}

relay:
  samples_per_cycle: 64
  blocks:
    gap: {algorithm: dead_angle, x: i1}
    by_harmonic: {algorithm: transformer_differential, i1: i1, pickup: 0.3 A}
    by_gap: {algorithm: transformer_differential, i1: i1, pickup: 0.3 A, restraint: dead_angle}

expect:
  - {output: gap.angle, above: 100 deg, from: 42 ms}
  - {output: by_harmonic.inrush, rises: {after: 20 ms, before: 40 ms}}
  - {output: by_harmonic.trip, stays: false}
  - {output: by_gap.inrush, rises: {after: 20 ms, before: 40 ms}}
  - {output: by_gap.trip, stays: false}

sweep:
  closing:
    - {name: rising}
    - {name: falling, source.angle: 180 deg, source.residual_flux: -0.6}
