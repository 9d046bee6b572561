description: A search by shots finds an overcurrent element's pickup within 1.5 % of its setting.
tags: [procedures]
frequency: 60 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 1 A}
    - {duration: 80 ms, ia: 4 A}

relay:
  samples_per_cycle: 24
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: phasor.rms, pickup: 4 A, delay: 30 ms}

search:
  vary: source.states.1.ia
  from: 3.8 A
  to: 4.25 A
  resolution: 15 mA
  output: oc.trip
  near: 4 A
  within: 1.5 %
