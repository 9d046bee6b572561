description: >
  With all its terms Walsh is the Fourier phasor. With 16 it sees a sine as 16 level steps and
  reads 1.2 % low; with 3 it sees a square wave and reads 8/π² of it.
tags: [measuring, weakness]
frequency: 60 Hz

source:
  model: states
  states:
    - {duration: 30 ms, ia: {rms: 2 A, angle: -100 deg}}
    - {duration: 70 ms, ia: {rms: 5 A, angle: 35 deg}}

relay:
  samples_per_cycle: 64
  blocks:
    all: {algorithm: walsh, x: ia, terms: 64}
    sixteen: {algorithm: walsh, x: ia}
    three: {algorithm: walsh, x: ia, terms: 3}

expect:
  - {output: all.rms, near: 5 A, within: 1 %, from: 47 ms}
  - {output: sixteen.rms, near: 4.94 A, within: 1 %, from: 47 ms}
  - {output: three.rms, near: 4.056 A, within: 1 %, from: 47 ms}
