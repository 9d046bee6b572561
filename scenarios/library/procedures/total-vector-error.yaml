description: >
  In a steady state with 10 % of a harmonic, the total vector error is under 1 %. That includes
  the front end's gain error and the delay of its filter.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 120 ms, ua: {rms: 57.7 V, angle: 135 deg, harmonics: {3: 10 %}}}

relay:
  samples_per_cycle: 32
  blocks:
    fourier: {algorithm: fourier_full, x: ua}
    fitted: {algorithm: least_squares, x: ua, dc: constant}

expect:
  - {output: fourier, tve: {rms: ua.rms, angle: ua.angle}, within: 1 %}
  - {output: fitted, tve: {rms: ua.rms, angle: ua.angle}, within: 1 %}

sweep:
  frequency: [50 Hz, 60 Hz]
