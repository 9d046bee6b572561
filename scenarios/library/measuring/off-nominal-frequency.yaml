description: >
  At 2 % off nominal frequency, Fourier ripples by 1 %. A steady sine leaves 12.6 % of its peak in
  the one-cycle superimposed signal, but only 1.6 % in the two-cycle form.
tags: [measuring, weakness]
frequency: 50 Hz

source:
  model: states
  frequency: 49 Hz
  states:
    - {duration: 200 ms, ia: 1 A}

relay:
  samples_per_cycle: 24
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    one_cycle: {algorithm: superimposed, x: ia}
    two_cycles: {algorithm: superimposed, x: ia, cycles: 2}
    leak: {algorithm: fourier_full, x: one_cycle.y}

expect:
  - {output: phasor.rms, near: 1 A, within: 2 %}
  - {output: leak.rms, near: 0.1256 A, within: 4 %}
  - {output: two_cycles.y, below: 0.042 A}

sweep:
  system:
    - {name: 49Hz}
    - {name: 61.2Hz, frequency: 60 Hz, source.frequency: 61.2 Hz}
