description: >
  A sine's dead angle is 2·arcsin(threshold), to within a sample, by every method. With
  `reverse_current` it is at most 56 degrees and a sample. Off nominal frequency the samples slide
  along the wave, so every slope is met.
tags: [inrush]
frequency: 50 Hz

source:
  model: states
  frequency: 50.3 Hz
  states:
    - {duration: 300 ms, ia: 1 A}

relay:
  samples_per_cycle: 48
  blocks:
    fitted: {algorithm: dead_angle, x: ia}
    short_fit: {algorithm: dead_angle, x: ia, points: 3, threshold: 0.5}
    difference: {algorithm: dead_angle, x: ia, method: difference, threshold: 0.35}
    lowpass: {algorithm: dead_angle, x: ia, method: lowpass, threshold: 0.1}
    distorted: {algorithm: dead_angle, x: ia, reverse_current: true, threshold: 0.3}

expect:
  - {output: fitted.angle, near: 23 deg, within: 10 deg}
  - {output: short_fit.angle, near: 60 deg, within: 10 deg}
  - {output: difference.angle, near: 41 deg, within: 12 deg}
  - {output: lowpass.angle, near: 11.5 deg, within: 12 deg}
  - {output: distorted.angle, below: 64 deg}
