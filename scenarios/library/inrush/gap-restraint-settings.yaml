description: >
  The differential obeys its dead-angle settings. A sine is slower than 0.53 of its steepest for 64
  degrees, which at 36 samples a cycle reads 60 or 70 as the samples slide along the wave. So a
  setting of 50 degrees always restrains, 70 does at times, and 70.1 never does.
tags: [inrush]
frequency: 50 Hz

source:
  model: states
  frequency: 50.2 Hz
  states:
    - {duration: 20 ms, i1: 0.1 A}
    - {duration: 280 ms, i1: 2 A}

relay:
  samples_per_cycle: 36
  blocks:
    at_50: &element
      algorithm: transformer_differential
      i1: i1
      pickup: 0.3 A
      restraint: dead_angle
      threshold: 0.53
      points: 3
      angle: 50 deg
    at_70: {<<: *element, angle: 70 deg}
    past_70: {<<: *element, angle: 70.1 deg}

expect:
  - {output: at_50.trip, stays: false}
  - {output: past_70.trip, stays: true, from: 55 ms}
  - {output: at_70.inrush, rises: true, from: 55 ms}
