description: >
  A fitted parabola gives the derivatives of a sine: ω and ω² times its size, less 0.6 % and 0.3 %
  with three points, and 2.2 % and 1.4 % with five.
tags: [measuring]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 0.5 A}
    - {duration: 80 ms, ia: {rms: 1 A, angle: 60 deg}}

relay:
  samples_per_cycle: 32
  blocks:
    three: {algorithm: ls_derivative, x: ia, points: 3}
    five: {algorithm: ls_derivative, x: ia}
    three_first: {algorithm: fourier_full, x: three.first}
    five_first: {algorithm: fourier_full, x: five.first}
    five_second: {algorithm: fourier_full, x: five.second}

expect:
  - {output: three_first.rms, near: 312.1, within: 1.2 %, from: 44 ms}
  - {output: five_first.rms, near: 307.3, within: 1.2 %, from: 44 ms}
  - {output: five_second.rms, near: 97300, within: 2.5 %, from: 44 ms}
