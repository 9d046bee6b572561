# Pole A opens at 20 ms, and the system swings from then on. The abrupt start leaves a DC offset
# for 100 ms. In a swing the detector reads four times any offset, the front end's included.
frequency: 50 Hz

source:
  model: open_phase
  duration: 260 ms
  at: 20 ms
  swing: {frequency: 2 Hz, amplitude: 40 deg}

relay:
  samples_per_cycle: 32
  blocks:
    detector: {algorithm: open_phase_detector, x: ib - ic, pickup: 1 A}
