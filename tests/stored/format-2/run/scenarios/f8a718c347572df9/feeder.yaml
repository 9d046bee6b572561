description: The lower pickup trips in time. The higher one is above the fault, and
  fails.
frequency: 50 Hz
source:
  model: line_fault
  duration: 100 ms
  fault:
    type: AG
    at: 40 ms
    location: 30 %
relay:
  samples_per_cycle: '16'
  blocks:
    phasor:
      algorithm: fourier_full
      x: ia
    oc:
      algorithm: overcurrent
      x: phasor.rms
      pickup: 2 A
expect:
- output: oc.trip
  rises:
    after: 40 ms
    before: 65 ms
sweep:
  relay.blocks.oc.pickup:
  - 2 A
  - 20 A
