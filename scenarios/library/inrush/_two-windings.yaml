frequency: 50 Hz

source:
  model: transformer_fault
  duration: 120 ms
  fault: {at: 20 ms}

relay:
  samples_per_cycle: 32
  blocks:
    by_harmonic: {algorithm: transformer_differential, i1: i1, i2: i2, pickup: 0.3 A}
    by_gap:
      {algorithm: transformer_differential, i1: i1, i2: i2, pickup: 0.3 A, restraint: dead_angle}
