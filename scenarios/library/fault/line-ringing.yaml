description: >
  A fault at the voltage's peak makes a long line ring. Behind their filters, both methods still
  trip for a fault at 75 % of the reach.
tags: [fault, distance]
include: [_phase-loop.yaml, _zone-trips.yaml]

source:
  line: {xc1: 1000 ohm}
  fault: {angle: 90 deg, location: 60 %}
