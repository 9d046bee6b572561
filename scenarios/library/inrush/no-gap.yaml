description: >
  A current that is never slow has a dead angle of zero. A DC that decays over five cycles loses
  only 18 % of its slope in one, so no sample is under a fifth of the steepest.
tags: [inrush]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 70 ms, ia: {dc: 5 A, tau: 100 ms}}

relay:
  samples_per_cycle: 12
  blocks:
    gap: {algorithm: dead_angle, x: ia, points: 3}

expect:
  - {output: gap.angle, below: 1 deg, from: 30 ms, to: 68 ms}
