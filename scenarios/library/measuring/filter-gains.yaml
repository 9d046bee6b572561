description: >
  Each filter has the gain of its formula. A difference has 2·sin(θ·lag/2). The Butterworth filter
  is 3 dB down at its cutoff, which is the fifth harmonic here. The windowed sinc is 6 dB down
  there, and the band-pass filter passes none of it.
tags: [measuring]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 30 ms, ia: 0.2 A}
    - {duration: 130 ms, ia: {rms: 1 A, angle: 40 deg, dc: -0.3 A, harmonics: {5: 1 A}}}

relay:
  samples_per_cycle: 24
  blocks:
    step: {algorithm: difference, x: ia}
    sixth_cycle: {algorithm: difference, x: ia, lag: 4}
    iir: {algorithm: lowpass_iir, x: ia, cutoff: 250 Hz}
    fir: {algorithm: lowpass_fir, x: ia, cutoff: 250 Hz}
    even_fir: {algorithm: lowpass_fir, x: ia, cutoff: 250 Hz, taps: 22}
    band: {algorithm: bandpass, x: ia}
    step_1: {algorithm: fourier_full, x: step.y}
    sixth_cycle_1: {algorithm: fourier_full, x: sixth_cycle.y}
    iir_5: {algorithm: fourier_full, x: iir.y, harmonic: 5}
    fir_5: {algorithm: fourier_full, x: fir.y, harmonic: 5}
    even_fir_5: {algorithm: fourier_full, x: even_fir.y, harmonic: 5}
    band_5: {algorithm: fourier_full, x: band.y, harmonic: 5}

expect:
  - {output: step_1.rms, near: 0.2611 A, within: 1.2 %, from: 75 ms}
  - {output: sixth_cycle_1.rms, near: 1 A, within: 1.2 %, from: 75 ms}
  - {output: iir_5.rms, near: 0.7071 A, within: 1.2 %, from: 75 ms}
  - {output: fir_5.rms, near: 0.5 A, within: 2 %, from: 75 ms}
  - {output: even_fir_5.rms, near: 0.5 A, within: 2 %, from: 75 ms}
  - {output: band_5.rms, below: 2 mA, from: 75 ms}

sweep:
  system:
    - {name: 50Hz}
    - name: 60Hz
      frequency: 60 Hz
      relay.blocks.iir.cutoff: 300 Hz
      relay.blocks.fir.cutoff: 300 Hz
      relay.blocks.even_fir.cutoff: 300 Hz
