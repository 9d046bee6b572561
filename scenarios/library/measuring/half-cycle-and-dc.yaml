description: >
  Half-cycle Fourier lets a constant offset through as an error of 0.9 of its size, which turns
  once a cycle. A difference filter in front removes it, and the answer still comes in under a
  cycle.
tags: [measuring, weakness]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 30 ms, ia: 1 A}
    - {duration: 70 ms, ia: {rms: 5 A, angle: -80 deg, dc: 2 A}}

relay:
  samples_per_cycle: 48
  blocks:
    bare: {algorithm: fourier_half, x: ia}
    blocked: {algorithm: difference, x: ia, lag: 8}
    filtered: {algorithm: fourier_half, x: blocked.y}
    too_high: {algorithm: overcurrent, x: bare.rms, pickup: 6.6 A}

expect:
  - {output: bare.rms, near: 5 A, within: 1.95 A, from: 41 ms}
  - {output: too_high.trip, rises: {before: 62 ms}, from: 30 ms}
  - {output: filtered.rms, settles: 5 A, within: 1 %, from: 30 ms, before: 44 ms}
