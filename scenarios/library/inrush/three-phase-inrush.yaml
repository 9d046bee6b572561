description: >
  In the delta currents of a three-phase inrush, one phase is symmetrical, with a pulse of each
  sign. It still has a gap and a second harmonic, and every phase is restrained by either.
tags: [inrush]
frequency: 50 Hz

source: {model: inrush, duration: 160 ms, at: 20 ms, phases: 3}

relay:
  samples_per_cycle: 32
  blocks:
    a: &harmonic {algorithm: transformer_differential, i1: iab, pickup: 0.3 A}
    b: {<<: *harmonic, i1: ibc}
    c: {<<: *harmonic, i1: ica}
    a_by_gap: &gap {<<: *harmonic, restraint: dead_angle}
    b_by_gap: {<<: *gap, i1: ibc}
    c_by_gap: {<<: *gap, i1: ica}

expect:
  - {output: b.inrush, rises: {after: 20 ms, before: 40 ms}}
  - {output: a.trip, stays: false}
  - {output: b.trip, stays: false}
  - {output: c.trip, stays: false}
  - {output: a_by_gap.trip, stays: false}
  - {output: b_by_gap.trip, stays: false}
  - {output: c_by_gap.trip, stays: false}
