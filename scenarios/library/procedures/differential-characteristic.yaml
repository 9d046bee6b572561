description: >
  With 4 A leaving, a rising current into winding 1 finds the differential's characteristic. A
  slope s picks up at 4 A·(2 + s)/(2 − s); with no slope the pickup and the high set act at 4 A
  above their settings. The limit is 2 %, for the gain errors of two wires.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 800 ms, i1: {rms: 5 A, ramp_to: 6.3 A}, i2: {rms: 4 A, angle: 180 deg}}

relay:
  samples_per_cycle: 16
  blocks:
    usual: &element {algorithm: transformer_differential, i1: i1, i2: i2, pickup: 0.3 A}
    steep: {<<: *element, slope: 40 %, restraint: none, count: 9}
    flat: {<<: *element, slope: 0, pickup: 1.6 A, count: 1}
    high: {<<: *element, slope: 80 %, high_set: 1.8 A}

expect:
  - {output: usual.pickup, picks_up: {at: i1.rms, near: 5.412 A, within: 2 %}}
  - {output: steep.pickup, picks_up: {at: i1.rms, near: 6 A, within: 2 %}}
  - {output: flat.trip, picks_up: {at: i1.rms, near: 5.6 A, within: 2 %}}
  - {output: high.trip, picks_up: {at: i1.rms, near: 5.8 A, within: 2 %}}
