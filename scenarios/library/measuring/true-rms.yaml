description: >
  A true rms counts what a phasor leaves out. 4 A with 3 A of third harmonic is 5 A, and with 12 A
  of DC as well it is 13 A, while the fundamental stays at 4 A. A cycle after the current ends,
  nothing is left of it but the front end's offset and noise.
tags: [measuring]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 40 ms, ia: {rms: 4 A, harmonics: {3: 75 %}}}
    - {duration: 40 ms, ia: {rms: 4 A, harmonics: {3: 75 %}, dc: 12 A}}
    - {duration: 40 ms, ia: 0 A}

relay:
  samples_per_cycle: 30
  blocks:
    meter: {algorithm: true_rms, x: ia}
    fundamental: {algorithm: fourier_full, x: ia}

expect:
  - {output: meter.rms, near: 5 A, within: 2 %, to: 39 ms}
  - {output: meter.rms, near: 13 A, within: 2 %, from: 61 ms, to: 79 ms}
  - {output: fundamental.rms, near: 4 A, within: 2 %, from: 61 ms, to: 79 ms}
  - {output: meter.rms, near: 0 A, within: 0.26 A, from: 101 ms}
