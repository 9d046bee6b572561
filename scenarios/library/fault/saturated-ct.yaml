description: >
  The PSRC calculator's CT, with 50 % of remanence, saturates on a fully offset fault. A low-set
  element trips within a cycle. One set at 90 % of the fault takes over two cycles, and the
  reading is right only once the offset has decayed.
tags: [fault, weakness]
frequency: 60 Hz

source:
  model: transformer_fault
  duration: 250 ms
  load: 0 A
  fault: {rms: 50 A, at: 20 ms, x_over_r: 12}
  ct: {remanence: 50 %}

relay:
  samples_per_cycle: 32
  blocks:
    phasor: {algorithm: fourier_full, x: i1}
    low_set: {algorithm: overcurrent, x: phasor.rms, pickup: 10 A}
    high_set: {algorithm: overcurrent, x: phasor.rms, pickup: 45 A}

expect:
  - {output: low_set.trip, rises: {after: 20 ms, before: 37 ms}}
  - {output: high_set.trip, rises: {after: 53 ms}}
  - {output: phasor.rms, near: 50 A, within: 2 %, from: 220 ms}
