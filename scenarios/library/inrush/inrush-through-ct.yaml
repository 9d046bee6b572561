description: >
  A saturated CT fills the gaps of an inrush with a slow reverse current. With `reverse_current`,
  each way of finding the slope still sees the gap and restrains.
tags: [inrush]
include: [_restraints.yaml, _gap-holds.yaml]

source: {model: inrush, duration: 240 ms, at: 20 ms, ct: {saturation_voltage: 40 V}}

relay:
  blocks:
    by_gap: {reverse_current: true}
    plain: {algorithm: dead_angle, x: i1}
    difference: {algorithm: dead_angle, x: i1, method: difference, reverse_current: true}
    lowpass: {algorithm: dead_angle, x: i1, method: lowpass, reverse_current: true}

expect:
  - {output: difference.angle, above: 60 deg, from: 42 ms}
  - {output: lowpass.angle, above: 60 deg, from: 42 ms}

sweep:
  ct:
    - {name: 40V}
    - {name: 15V, source.ct.saturation_voltage: 15 V, frequency: 60 Hz, relay.samples_per_cycle: 48}
