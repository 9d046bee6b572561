description: >
  While the frequency falls from 50 to 48 Hz, Fourier's ripple grows to half of that 4 %, and an
  element set 5 % above the load stays quiet. The two-cycle change stays under 6.3 % of the peak.
tags: [measuring]
frequency: 50 Hz

source:
  model: states
  frequency_ramp: {to: 48 Hz, duration: 500 ms}
  states:
    - {duration: 500 ms, ia: 1 A}

relay:
  samples_per_cycle: 16
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    overload: {algorithm: overcurrent, x: phasor.rms, pickup: 1.05 A}
    change: {algorithm: superimposed, x: ia, cycles: 2}

expect:
  - {output: phasor.rms, near: 1 A, within: 1.5 %, to: 125 ms}
  - {output: phasor.rms, near: 1 A, within: 3.3 %}
  - {output: overload.trip, stays: false}
  - {output: change.y, below: 0.11 A}
