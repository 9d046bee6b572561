description: >
  The trip pin is high while any block trips: the first alone, one in the middle alone, the last
  alone, and two together. A block that has only picked up leaves it low.
tags: [capacity]
frequency: 60 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 0 A}
    - {duration: 40 ms, ia: 4 A}
    - {duration: 40 ms, ia: 0 A}
    - {duration: 40 ms, ia: {harmonics: {3: 4 A}}}
    - {duration: 40 ms, ia: 0 A}
    - {duration: 40 ms, ia: {harmonics: {5: 4 A}}}
    - {duration: 40 ms, ia: 0 A}
    - {duration: 40 ms, ia: {rms: 4 A, harmonics: {5: 4 A}}}

relay:
  samples_per_cycle: 36
  blocks:
    h1: {algorithm: fourier_full, x: ia}
    first: {algorithm: overcurrent, x: h1.rms, pickup: 3 A}
    h3: {algorithm: fourier_full, x: ia, harmonic: 3}
    middle: {algorithm: overcurrent, x: h3.rms, pickup: 3 A}
    waiting: {algorithm: overcurrent, x: h1.rms, pickup: 0.5 A, delay: 1 s}
    h5: {algorithm: fourier_full, x: ia, harmonic: 5}
    last: {algorithm: overcurrent, x: h5.rms, pickup: 3 A}

expect:
  - {output: first.trip, stays: true, from: 38 ms, to: 60 ms}
  - {output: first.trip, stays: false, from: 78 ms, to: 260 ms}
  - {output: middle.trip, stays: false, to: 100 ms}
  - {output: middle.trip, stays: true, from: 118 ms, to: 140 ms}
  - {output: middle.trip, stays: false, from: 158 ms}
  - {output: last.trip, stays: false, to: 180 ms}
  - {output: last.trip, stays: true, from: 198 ms, to: 220 ms}
  - {output: first.trip, stays: true, from: 278 ms}
  - {output: last.trip, stays: true, from: 278 ms}
  - {output: waiting.trip, stays: false}
