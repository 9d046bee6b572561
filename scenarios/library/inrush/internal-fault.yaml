description: >
  An internal fault trips within 35 ms under either restraint: fully offset, fed from both sides,
  or barely over the load.
tags: [inrush]
include: [_two-windings.yaml, _both-trip.yaml]

sweep:
  fault:
    - {name: offset, source.fault.rms: 10 A, source.fault.x_over_r: 30}
    - {name: two-ends, source.fault.infeed: 40 %, source.fault.angle: 90 deg, frequency: 60 Hz}
    - {name: weak, source.fault.rms: 1 A, source.fault.angle: 150 deg, relay.samples_per_cycle: 24}
