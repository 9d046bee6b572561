description: >
  Internal faults of 1 to 20 times the load trip within 35 ms under either restraint, at twelve
  inception angles, with a short and a long DC offset.
tags: [nightly]
include: [../inrush/_two-windings.yaml, ../inrush/_both-trip.yaml]

sweep:
  source.fault.angle: {from: 0 deg, to: 330 deg, step: 30 deg}
  source.fault.rms: [1 A, 5 A, 20 A]
  source.fault.x_over_r: [5, 40]
