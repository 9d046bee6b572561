# 2 A flows throughout, so a voltage of 2 V stands for 1 ohm, at the angle by which the current lags.
tags: [nightly, characteristic]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ua: 20 V, ia: 2 A}
    - {duration: 80 ms, ua: 8 V, ia: {rms: 2 A, angle: -75 deg}}

relay:
  samples_per_cycle: 16
  blocks:
    u: {algorithm: fourier_full, x: ua}
    i: {algorithm: fourier_full, x: ia}

search:
  vary: source.states.1.ua
  from: 4 V
  to: 23 V
  output: zone.trip
  operates: below
  near: 20 V
  within: 5 %
