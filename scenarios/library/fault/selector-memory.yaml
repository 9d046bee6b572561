description: >
  The selector keeps its first answer while it holds, even through a new fault. With a short hold
  it is free again and names the second fault. A spike starts it but gets no name. The start
  element needs `count` samples running, and outlasts the change by `hold`.
tags: [fault, selector]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms}
    - {duration: 0.625 ms, ic: {dc: 1.5 A}}
    - {duration: 79.375 ms}
    - {duration: 90 ms, ia: 5 A}
    - {duration: 110 ms, ia: 5 A, ib: {rms: 5 A, angle: -120 deg}}

relay:
  samples_per_cycle: 32
  blocks:
    long: {algorithm: phase_selector, a: ia, b: ib, c: ic, pickup: 1 A, hold: 150 ms, count: 2}
    short: {algorithm: phase_selector, a: ia, b: ib, c: ic, pickup: 1 A, hold: 25 ms, count: 5}
    eager: {algorithm: phase_selector, a: ia, b: ib, c: ic, pickup: 0.6 A, hold: 10 ms, count: 1}
    held: {algorithm: start_element, a: ia, b: ib, c: ic, pickup: 1 A, count: 4, hold: 30 ms}

expect:
  - {output: eager.fault, stays: none, to: 100 ms}
  - {output: long.fault, stays: AG, from: 120 ms, to: 260 ms}
  - {output: long.fault, stays: none, from: 271 ms}
  - {output: short.fault, stays: AG, from: 120 ms, to: 138 ms}
  - {output: short.fault, stays: none, from: 146 ms, to: 200 ms}
  - {output: short.fault, stays: BG, from: 210 ms, to: 228 ms}
  - {output: held.start, rises: {after: 100 ms, before: 110 ms}}
  - {output: held.start, stays: true, from: 110 ms, to: 165 ms}
  - {output: held.start, stays: false, from: 171 ms, to: 190 ms}
