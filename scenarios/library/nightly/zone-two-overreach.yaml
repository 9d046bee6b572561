description: A fault past the reach of zone 2 belongs to the next line, and this breaker stays closed.
tags: [nightly, fault, closed_loop]
include: _two-zones.yaml

source:
  duration: 300 ms
  fault: {location: 130 %}

expect:
  - {output: zone1.trip, stays: false}
  - {output: zone2.trip, stays: false}
  - {output: live.trip, stays: true, from: fault + 25 ms}

sweep:
  source.fault.angle: [0 deg, 90 deg]
