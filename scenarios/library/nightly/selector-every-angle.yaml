description: The phase selector names all ten fault types at twelve inception angles.
tags: [nightly, selector]
include: ../fault/_selector.yaml

sweep:
  source.fault.type: [AG, BG, CG, AB, BC, CA, ABG, BCG, CAG, ABC]
  source.fault.angle: {from: 0 deg, to: 330 deg, step: 30 deg}
