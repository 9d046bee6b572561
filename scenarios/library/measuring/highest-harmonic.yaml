description: >
  With an odd number of samples a cycle, Fourier and least squares measure the highest harmonic
  that the sampling allows, and the largest model, of 15 harmonics, fits.
tags: [measuring]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ua: 30 V}
    - {duration: 80 ms, ua: {rms: 50 V, harmonics: {15: 25 V}}}

relay:
  samples_per_cycle: 31
  blocks:
    fourier: {algorithm: fourier_full, x: ua, harmonic: 15}
    fitted: {algorithm: least_squares, x: ua, harmonics: 15, harmonic: 15, dc: constant}
    band: {algorithm: bandpass, x: ua}
    fundamental: {algorithm: mann_morrison, x: band.y, correct_gain: true}

expect:
  - {output: fourier.rms, near: 25 V, within: 2 %, from: 41 ms}
  - {output: fitted.rms, near: 25 V, within: 2 %, from: 41 ms}
  - {output: fundamental.rms, near: 50 V, within: 1.5 %, from: 43 ms}
