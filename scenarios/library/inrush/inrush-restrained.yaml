description: >
  Energising a transformer picks the differential up, and both the second harmonic and the dead
  angle restrain it. Without restraint it trips. The first cycle has 25 % of second harmonic.
tags: [inrush]
include: [_restraints.yaml, _gap-holds.yaml]

source: {model: inrush, duration: 200 ms, at: 20 ms}

relay:
  blocks:
    bare: {algorithm: transformer_differential, i1: i1, pickup: 0.3 A, restraint: none}

expect:
  - {output: by_harmonic.second_harmonic, near: 0.25, within: 0.02, from: 40 ms, to: 42 ms}
  - {output: by_harmonic.trip, stays: false}
  - {output: bare.trip, rises: {after: 20 ms, before: 40 ms}}

sweep:
  closing:
    - {name: rising}
    - {name: falling, source.angle: 180 deg, source.residual_flux: -0.6}
