description: >
  Zone 1 reaches 80 % of the line and zone 2 reaches 120 %. A fault at the line's end or just beyond
  it trips zone 2 alone, 300 ms after the estimator has settled, and one further out trips neither.
tags: [nightly, distance]
frequency: 50 Hz

source:
  model: line_fault
  duration: 440 ms
  local: {ratio: 0.8}
  fault: {type: BC, at: 20 ms, angle: 0 deg}

relay:
  samples_per_cycle: 32
  blocks:
    u: {algorithm: fourier_dc_compensated, x: ub - uc}
    i: {algorithm: fourier_dc_compensated, x: ib - ic}
    zone_1: {algorithm: mho, u: u, i: i, reach: 8.04 ohm, angle: 84.3 deg}
    zone_2: {algorithm: mho, u: u, i: i, reach: 12.06 ohm, angle: 84.3 deg, delay: 300 ms}

expect:
  - {output: zone_1.trip, stays: false}
  - {output: zone_2.trip, rises: {since: fault, after: 300 ms, before: 340 ms, hold: 50 ms}}

sweep:
  place:
    - {name: "90", source.fault.location: 90 %}
    - {name: "100", source.fault.location: 100 %}
    - {name: "114", source.fault.location: 114 %}
    - {name: "126", source.fault.location: 126 %, expect.1: {output: zone_2.trip, stays: false}}
  source.fault.angle: [0 deg, 90 deg]
  source.fault.type: [BC, ABC]
