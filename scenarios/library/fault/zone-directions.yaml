description: >
  An impedance of 5 ohm turns at a degree every 2 ms, from −40 degrees. It enters the quadrilateral
  at −15 and leaves at 115 degrees, and crosses an 8 ohm circle 51.3 degrees either side of its
  diameter. Each edge is within 3 degrees, after Fourier's half cycle of delay.
tags: [fault, distance]
frequency: 50 Hz

source:
  model: states
  harmonics: {1.027778: {rms: 10 V, angle: -40 deg, signals: ua}}
  states:
    - {duration: 380 ms, ia: 2 A, ua: 0 V}

relay:
  samples_per_cycle: 24
  blocks:
    u: {algorithm: fourier_full, x: ua}
    i: {algorithm: fourier_full, x: ia}
    z: {algorithm: impedance, u: u, i: i}
    quadrilateral: {algorithm: distance, r: z.r, x: z.x, reach: 8 ohm}
    circle: {algorithm: mho, u: u, i: i, reach: 8 ohm, angle: 70 deg}

expect:
  - {output: quadrilateral.pickup, rises: {after: 54 ms, before: 66 ms}}
  - {output: quadrilateral.pickup, stays: true, from: 66 ms, to: 314 ms}
  - {output: quadrilateral.trip, stays: false, from: 326 ms}
  - {output: circle.pickup, rises: {after: 121 ms, before: 134 ms}}
  - {output: circle.pickup, stays: true, from: 134 ms, to: 326 ms}
  - {output: circle.trip, stays: false, from: 339 ms}
