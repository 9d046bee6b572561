description: >
  A through fault of 15 times the load, with 10 % of ratio mismatch, is five times the pickup in
  differential current. The slope holds it.
tags: [inrush]
include: _two-windings.yaml

source:
  duration: 160 ms
  mismatch: 10 %
  fault: {type: through, rms: 15 A, duration: 80 ms}

expect:
  - {output: by_harmonic.operate, above: 1.1 A, from: 42 ms, to: 95 ms}
  - {output: by_harmonic.trip, stays: false}
  - {output: by_gap.trip, stays: false}
