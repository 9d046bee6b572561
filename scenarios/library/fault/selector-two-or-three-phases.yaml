description: >
  The phase selector says ABC once the smallest size passes 0.7 of the largest. Phase C is made
  from phase A's wire, a quarter of a cycle ahead, so the front end's gain drops out. Each
  selector is named after its ratio. Noise decides for the four nearest, which only the firmware
  layer judges.
tags: [fault, selector]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 0 A}
    - {duration: 50 ms, ia: {rms: 8 A, angle: -90 deg}}

relay:
  samples_per_cycle: 12
  blocks:
    step: {algorithm: difference, x: ia}
    at_6900: &selector
      algorithm: phase_selector
      a: ia
      b: -1*ia
      c: 1.90200*step.y - 0.25482*ia
      pickup: 16 A
      count: 1
    at_6985: {<<: *selector, c: 1.95101*step.y - 0.26139*ia}
    at_6995: {<<: *selector, c: 1.95673*step.y - 0.26215*ia}
    at_7005: {<<: *selector, c: 1.96245*step.y - 0.26292*ia}
    at_7015: {<<: *selector, c: 1.96816*step.y - 0.26368*ia}
    at_7100: {<<: *selector, c: 2.01633*step.y - 0.27014*ia}

expect:
  - {output: at_6900.fault, stays: ABG, from: 42 ms}
  - {output: at_7100.fault, stays: ABC, from: 42 ms}
