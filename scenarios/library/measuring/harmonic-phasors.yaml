description: >
  Every periodic and least-squares estimator picks one harmonic out of a distorted current. The
  limit is 2 %, and 8 % where removing a decay amplifies the noise.
tags: [measuring]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 30 ms, ia: 0.5 A}
    - duration: 110 ms
      ia:
        rms: 1 A
        harmonics: {3: {rms: 0.6 A, angle: 70 deg}, 5: {rms: 0.5 A, angle: -140 deg}}

relay:
  samples_per_cycle: 32
  blocks:
    full: {algorithm: fourier_full, x: ia, harmonic: 5}
    half: {algorithm: fourier_half, x: ia, harmonic: 3}
    walsh: {algorithm: walsh, x: ia, harmonic: 3, terms: 32}
    fitted: {algorithm: least_squares, x: ia, harmonic: 5, harmonics: 6}
    recursive: {algorithm: recursive_least_squares, x: ia, harmonic: 3, dc: difference}
    compensated: {algorithm: fourier_dc_compensated, x: ia, harmonic: 3}
    fitted_compensated: {algorithm: least_squares_dc_compensated, x: ia, harmonic: 5}

expect:
  - {output: full.rms, near: 0.5 A, within: 2 %, from: 54 ms}
  - {output: half.rms, near: 0.6 A, within: 2 %, from: 42 ms}
  - {output: walsh.rms, near: 0.6 A, within: 2 %, from: 54 ms}
  - {output: fitted.rms, near: 0.5 A, within: 2 %, from: 54 ms}
  - {output: recursive.rms, near: 0.6 A, within: 2 %, from: 54 ms}
  - {output: compensated.rms, near: 0.6 A, within: 8 %, from: 54 ms}
  - {output: fitted_compensated.rms, near: 0.5 A, within: 8 %, from: 54 ms}

sweep:
  sampling:
    - {name: 50Hz-32}
    - {name: 60Hz-16, frequency: 60 Hz, relay.samples_per_cycle: 16, relay.blocks.walsh.terms: 16}
