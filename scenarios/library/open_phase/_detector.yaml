# Pole A opens at 20 ms, and the system swings from then on.
frequency: 50 Hz

source:
  model: open_phase
  duration: 260 ms
  at: 20 ms
  swing: {frequency: 2 Hz, amplitude: 40 deg}

relay:
  samples_per_cycle: 32
  blocks:
    detector: {algorithm: open_phase_detector, x: ib - ic, pickup: 0.5 A}
