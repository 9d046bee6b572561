# A block sees only earlier blocks, so the first two phases are sensed before they are decided.
frequency: 50 Hz

source: {model: inrush, duration: 160 ms, at: 20 ms, phases: 3}

relay:
  samples_per_cycle: 32
  blocks:
    a_alone: &phase
      {algorithm: transformer_differential, i1: iab, pickup: 0.3 A, restraint: dead_angle}
    b_alone: {<<: *phase, i1: ibc}
    c: {<<: *phase, i1: ica, block: a_alone.inrush + b_alone.inrush}
    a: {<<: *phase, block: b_alone.inrush + c.inrush}
    b: {<<: *phase, i1: ibc, block: a_alone.inrush + c.inrush}

expect:
  - {output: a.trip, stays: false}
  - {output: b.trip, stays: false}
  - {output: c.trip, stays: false}
