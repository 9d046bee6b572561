description: The trip resets in the dead time, the fault goes out, and the load returns and stays.
tags: [nightly, open_phase, closed_loop]
include: _feeder.yaml

source:
  duration: 500 ms
  breaker: {dead_time: 200 ms}

expect:
  - {output: oc.trip, falls: {since: interrupt, before: 21 ms}}
  - {output: a.rms, below: 0.1 A, from: interrupt + 22 ms, to: reclose}
  - {output: oc.trip, stays: false, from: reclose}
  - {output: a.rms, near: 1 A, within: 5 %, from: reclose + 100 ms}
