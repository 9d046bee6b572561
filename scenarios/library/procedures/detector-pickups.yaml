description: >
  A slow ramp finds the pickup of each change detector. At 1.25 times the nominal frequency a sine
  never looks steady, and each detector's quantity peaks at a known multiple of the rms: 2 for the
  start element, 0.765 for the open-phase detector and 0.687 for the gradient over three samples.
  Samples miss those peaks by up to 2.5 %, so the limit is 5 %.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  frequency: 62.5 Hz
  states:
    - {duration: 700 ms, ia: {rms: 0.9 A, ramp_to: 1.1 A}}

relay:
  samples_per_cycle: 32
  blocks:
    start: {algorithm: start_element, a: 2*ia, b: ia, c: 1.5*ia, pickup: 2 A, count: 1}
    second_fault: {algorithm: open_phase_detector, x: ia, pickup: 0.765 A}
    gradient: {algorithm: morphological_gradient, x: ia, pickup: 0.687 A}

expect:
  - {output: start.start, picks_up: {at: ia.rms, near: 1 A, within: 5 %}}
  - {output: second_fault.trip, picks_up: {at: ia.rms, near: 1 A, within: 5 %}}
  - {output: gradient.start, picks_up: {at: ia.rms, near: 1 A, within: 5 %}}
