description: >
  With 4 A leaving, a rising current I into the other winding picks up where I − 4 A is
  slope·knee + second_slope·((I + 4 A)/2 − knee), or on the first slope if the knee lies further out.
  The limit is 2 % for the gain errors of two wires, and 1 % for the ramp during half a cycle.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 640 ms, i1: {rms: 4.9 A, ramp_to: 7.5 A}, i2: {rms: 4 A, angle: 180 deg}}

relay:
  samples_per_cycle: 32
  blocks:
    usual: {algorithm: dual_slope_differential, i1: i1, i2: i2, pickup: 0.3 A, knee: 2 A}
    steep:
      {algorithm: dual_slope_differential, i1: i2, i2: i1, pickup: 0.5 A, slope: 10 %, knee: 3 A,
       second_slope: 90 %, ratio: 25 %, count: 2, high_set: 3.2 A}
    far_knee:
      {algorithm: dual_slope_differential, i1: i2, i2: i1, pickup: 0.2 A, slope: 35 %, knee: 8 A,
       second_slope: 150 %, restraint: dead_angle, angle: 80 deg, threshold: 0.3, points: 3,
       reverse_current: true}
    by_difference:
      {algorithm: dual_slope_differential, i1: i1, i2: i2, pickup: 0.3 A, slope: 50 %, knee: 1 A,
       second_slope: 25 %, restraint: dead_angle, method: difference, block: steep.trip}
    by_lowpass:
      {algorithm: dual_slope_differential, i1: i2, i2: i1, pickup: 0.3 A, knee: 4 A,
       restraint: dead_angle, angle: 90 deg, method: lowpass}
    bare:
      {algorithm: dual_slope_differential, i1: i1, i2: i2, pickup: 2.5 A, slope: 0, knee: 4.5 A,
       restraint: none}

expect:
  - {output: usual.pickup, picks_up: {at: i1.rms, near: 7.077 A, within: 3 %}}
  - {output: steep.pickup, picks_up: {at: i1.rms, near: 6.182 A, within: 3 %}}
  - {output: far_knee.pickup, picks_up: {at: i1.rms, near: 5.697 A, within: 3 %}}
  - {output: by_difference.pickup, picks_up: {at: i1.rms, near: 5.429 A, within: 3 %}}
  - {output: by_lowpass.pickup, picks_up: {at: i1.rms, near: 5.846 A, within: 3 %}}
  - {output: bare.pickup, picks_up: {at: i1.rms, near: 6.5 A, within: 3 %}}
