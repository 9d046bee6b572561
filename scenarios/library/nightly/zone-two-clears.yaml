description: >
  A fault near the line's end, or just beyond it, is left alone by zone 1 and cleared by zone 2.
  The window adds a cycle and a half for the phasors and the count.
tags: [nightly, fault, closed_loop]
include: _two-zones.yaml

source:
  duration: 340 ms

expect:
  - {output: zone1.trip, stays: false, to: open}
  - {output: zone2.trip, rises: {since: fault, after: 150 ms, before: 180 ms}}
  - {output: i.rms, below: 0.2 A, from: interrupt + 25 ms}

sweep:
  source.fault.location: [90 %, 110 %]
  source.fault.angle: [0 deg, 90 deg]
