description: >
  An earth fault at 105 % of the reach does not trip, so each method overreaches by under 5 %, with
  and without DC offset.
tags: [fault, distance]
include: [_ground-loop.yaml, _zone-holds.yaml]

source:
  fault: {location: 84 %}

sweep:
  shot:
    - {name: offset}
    - {name: symmetrical, source.fault.angle: 85 deg, frequency: 60 Hz, relay.samples_per_cycle: 24}
