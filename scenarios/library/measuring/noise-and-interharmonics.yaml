description: >
  One-cycle estimators ride through 1 % of noise and a 2 % interharmonic. Fourier passes a quarter
  of the noise and under half of the interharmonic; the ramp model passes about twice as much.
tags: [measuring]
frequency: 50 Hz

source:
  model: states
  harmonics: {2.5: 2 %, 5: 6 %, 7: 5 %}
  noise: {rms: 10 mA}
  states:
    - {duration: 200 ms, ia: 1 A}

relay:
  samples_per_cycle: 32
  blocks:
    fourier: {algorithm: fourier_full, x: ia}
    fitted: {algorithm: least_squares, x: ia, harmonics: 7}

expect:
  - {output: fourier.rms, near: 1 A, within: 2.5 %}
  - {output: fitted.rms, near: 1 A, within: 7 %}
