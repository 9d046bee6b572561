description: >
  An earth fault at 95 % of the reach trips within two cycles: on compensated Fourier, on the R-L
  equation and by the mho comparator, with and without DC offset.
tags: [fault, distance]
include: [_ground-loop.yaml, _zone-trips.yaml]

source:
  fault: {location: 76 %}

sweep:
  shot:
    - {name: offset}
    - {name: symmetrical, source.fault.angle: 85 deg, frequency: 60 Hz, relay.samples_per_cycle: 24}
