description: The pole recloses onto a fault that stands. The relay trips again, and that is final.
tags: [nightly, open_phase, closed_loop]
include: _feeder.yaml

source:
  duration: 700 ms
  fault: {permanent: true}
  breaker: {dead_time: 200 ms}

expect:
  - {output: oc.trip, rises: {since: reclose, after: 30 ms, before: 50 ms}, from: reclose}
  - {output: a.rms, below: 0.1 A, from: interrupt2 + 22 ms}
