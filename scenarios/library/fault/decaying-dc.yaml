description: >
  On a fully offset current, full-cycle Fourier overreaches by 15.3, 11.0 and 5.5 % for time
  constants of 10, 40 and 100 ms. Removing the decay leaves only the front end's 1 % and the
  noise that the removal amplifies, so an element set 4 % above the current stays quiet.
tags: [fault, weakness]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 0 A}
    - duration: 140 ms
      ia: {rms: 10 A, angle: 180 deg, dc: 14.142 A, tau: 40 ms}

relay:
  samples_per_cycle: 32
  blocks:
    plain: {algorithm: fourier_full, x: ia}
    compensated: {algorithm: fourier_dc_compensated, x: ia}
    plain_high_set: {algorithm: overcurrent, x: plain.rms, pickup: 10.4 A}
    high_set: {algorithm: overcurrent, x: compensated.rms, pickup: 10.4 A, delay: 5 ms}

expect:
  - {output: plain.rms, overshoots: 10 A, within: 12 %}
  - {output: plain_high_set.trip, rises: {after: 20 ms, before: 60 ms}}
  - {output: compensated.rms, near: 10 A, within: 3 %, from: 42 ms}
  - {output: high_set.trip, stays: false}

sweep:
  tau:
    - {name: 10ms, source.states.1.ia.tau: 10 ms, expect.0.within: 16.3 %}
    - {name: 40ms}
    - {name: 100ms, source.states.1.ia.tau: 100 ms, expect.0.within: 6.5 %}
