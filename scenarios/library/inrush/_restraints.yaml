# One phase, restrained in two ways. The event comes at 20 ms.
frequency: 50 Hz

relay:
  samples_per_cycle: 32
  blocks:
    by_harmonic: {algorithm: transformer_differential, i1: i1, pickup: 0.3 A}
    by_gap: {algorithm: transformer_differential, i1: i1, pickup: 0.3 A, restraint: dead_angle}
