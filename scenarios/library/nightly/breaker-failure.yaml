description: >
  A breaker-failure timer runs on while the current does. It trips 150 ms after the pickup if the
  pole is stuck, and stays quiet if the pole opens.
tags: [nightly, procedures, closed_loop]
include: _feeder.yaml

source:
  duration: 260 ms

relay:
  blocks:
    failure: {algorithm: overcurrent, x: a.rms, pickup: 2 A, delay: 150 ms}

expect:
  - {output: failure.trip, stays: false}

sweep:
  breaker:
    - {name: sound}
    - name: stuck
      source.breaker.fails: A
      expect.0: {output: failure.trip, rises: {since: fault, after: 150 ms, before: 170 ms}}
