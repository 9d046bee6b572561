description: >
  In the style of IEC 60255-121: two- and three-phase faults at 105 and 110 % of the reach do not
  trip, at source impedance ratios from 0.2 to 30 and four inception angles.
tags: [nightly, distance]
include: [../fault/_phase-loop.yaml, ../fault/_zone-holds.yaml]

sweep:
  source.fault.location: [84 %, 88 %]
  sir:
    - {name: "0.2", source.local.ratio: 0.16}
    - {name: "0.5", source.local.ratio: 0.4}
    - {name: "5", source.local.ratio: 4}
    - {name: "10", source.local.ratio: 8}
    - {name: "30", source.local.ratio: 24}
  source.fault.angle: [0 deg, 30 deg, 60 deg, 90 deg]
  source.fault.type: [BC, BCG, ABC]
