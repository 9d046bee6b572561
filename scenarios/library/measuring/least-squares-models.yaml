description: >
  Each least-squares model, batch and recursive, with windows shorter and longer than a cycle,
  fits a current that holds DC and harmonics to 1.5 %, and reports the DC.
tags: [measuring]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 30 ms, ia: {rms: 1 A, dc: -0.5 A}}
    - duration: 130 ms
      ia: {rms: 4 A, angle: -70 deg, dc: 2 A, harmonics: {2: 15 %, 3: 10 %}}

relay:
  samples_per_cycle: 24
  blocks:
    plain: {algorithm: least_squares, x: ia, dc: none, harmonics: 3}
    constant: {algorithm: least_squares, x: ia, dc: constant, harmonics: 3, window: 21}
    ramp: {algorithm: least_squares, x: ia, harmonics: 4, window: 35}
    one_step: {algorithm: recursive_least_squares, x: ia, harmonics: 3, window: 31}
    two_step: {algorithm: recursive_least_squares, x: ia, harmonics: 3, window: 29, form: two_step}
    constant_step:
      {algorithm: recursive_least_squares, x: ia, harmonics: 4, window: 26, dc: constant}
    difference_step:
      {algorithm: recursive_least_squares, x: ia, harmonics: 3, dc: difference, form: two_step}

expect:
  - {output: plain.rms, near: 4 A, within: 1.5 %, from: 62 ms}
  - {output: constant.rms, near: 4 A, within: 1.5 %, from: 62 ms}
  - {output: ramp.rms, near: 4 A, within: 1.5 %, from: 62 ms}
  - {output: one_step.rms, near: 4 A, within: 1.5 %, from: 62 ms}
  - {output: two_step.rms, near: 4 A, within: 1.5 %, from: 62 ms}
  - {output: constant_step.rms, near: 4 A, within: 1.5 %, from: 62 ms}
  - {output: difference_step.rms, near: 4 A, within: 1.5 %, from: 62 ms}
  - {output: ramp.dc, near: 2 A, within: 0.1 A, from: 62 ms}
  - {output: constant_step.dc, near: 2 A, within: 0.1 A, from: 62 ms}

sweep:
  sampling:
    - {name: 50Hz-24}
    - {name: 60Hz-21, frequency: 60 Hz, relay.samples_per_cycle: 21}
