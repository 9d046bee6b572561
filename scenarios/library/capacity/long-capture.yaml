description: >
  Nothing wraps at 16 bits. A delay and a hold run for 65,760 samples and end on time, an element
  that tripped at once stays tripped for longer, and the estimators that keep a count or a running
  total still measure. A cycle of 96 samples does not divide 65,536, so a wrapped phase would jump.
tags: [capacity]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 40 ms, ia: 0.5 A}
    - {duration: 13.76 s, ia: 5 A}

relay:
  samples_per_cycle: 96
  blocks:
    i: {algorithm: fourier_full, x: ia}
    recursive: {algorithm: recursive_least_squares, x: ia, harmonics: 1, dc: constant}
    at_once: {algorithm: overcurrent, x: recursive.rms, pickup: 2 A}
    delayed: {algorithm: overcurrent, x: i.rms, pickup: 2 A, delay: 13.7 s}
    edge: {algorithm: morphological_gradient, x: ia, pickup: 2 A, hold: 13.7 s}

# Each timer starts within a cycle of the fault, and 200 ppm between the clocks is 3 ms.
expect:
  - {output: at_once.trip, stays: true, from: 61 ms}
  - {output: delayed.trip, rises: {after: 13.737 s, before: 13.764 s}}
  - {output: edge.start, stays: true, from: 41 ms, to: 13.737 s}
  - {output: edge.start, stays: false, from: 13.745 s}
