description: >
  A channel reads the input that it is given, whatever its place among the channels: two that are
  crossed, which any bench can play, and two on the last inputs with the first left idle.
tags: [capacity]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 1 A, ua: 60 V}
    - {duration: 50 ms, ia: {rms: 5 A, angle: -70 deg}, ua: 40 V}

signals:
  ia: {input: 2}
  ua: {input: 1}

relay:
  samples_per_cycle: 24
  blocks:
    i: {algorithm: fourier_full, x: ia}
    u: {algorithm: fourier_full, x: ua}

expect:
  - {output: i, tve: {rms: ia.rms, angle: ia.angle}, within: 2 %, from: 41 ms}
  - {output: u, tve: {rms: ua.rms, angle: ua.angle}, within: 2 %, from: 41 ms}

sweep:
  inputs:
    - {name: crossed}
    - {name: last, signals.ia.input: 8, signals.ua.input: 7}
