description: >
  Without DC compensation, Fourier sees a fully offset fault at 105 % of the reach inside the zone,
  and trips if no security count holds it back. Zone 2 trips after its delay.
tags: [fault, distance, weakness]
frequency: 50 Hz

source:
  model: line_fault
  duration: 200 ms
  fault: {type: ABC, at: 20 ms, angle: 0 deg, location: 84 %}

relay:
  samples_per_cycle: 24
  blocks:
    u: {algorithm: fourier_full, x: ua}
    i: {algorithm: fourier_full, x: ia}
    z: {algorithm: impedance, u: u, i: i}
    zone_1: {algorithm: distance, r: z.r, x: z.x, reach: 8 ohm, count: 1}
    zone_2: {algorithm: distance, r: z.r, x: z.x, reach: 12 ohm, delay: 100 ms}
    circle_2: {algorithm: mho, u: u, i: i, reach: 12 ohm, delay: 120 ms, count: 2}

expect:
  - {output: zone_1.trip, rises: {after: 20 ms, before: 60 ms}}
  - {output: zone_2.trip, rises: {after: 124 ms, before: 146 ms}}
  - {output: circle_2.trip, rises: {after: 140 ms, before: 163 ms}}
  - {output: z.x, near: x, within: 2.5 %, from: 160 ms}
