description: >
  A falling voltage at a steady current finds the top and the right side of the quadrilateral, and
  the circle's diameter. The limit is 2 %, or 4 % on the side, which a phase error also moves.
  A zone that is enabled by an overcurrent element lets go when the current falls, though the
  impedance stays inside. One with almost no resistive reach never picks up.
tags: [procedures, distance]
frequency: 60 Hz

source:
  model: states
  states:
    - {duration: 350 ms, ia: {rms: 2 A, angle: -60 deg}, ua: {rms: 21.2 V, ramp_to: 18.8 V}}
    - {duration: 60 ms, ia: {rms: 0.5 A, angle: -60 deg}, ua: 4 V}

relay:
  samples_per_cycle: 16
  blocks:
    u: {algorithm: fourier_full, x: ua}
    i: {algorithm: fourier_full, x: ia}
    z: {algorithm: impedance, u: u, i: i}
    live: {algorithm: overcurrent, x: i.rms, pickup: 1 A}
    top: {algorithm: distance, r: z.r, x: z.x, reach: 8.66 ohm, enable: live.trip}
    side: {algorithm: distance, r: z.r, x: z.x, reach: 15 ohm, resistance: 2.68 ohm, angle: 75 deg}
    circle: {algorithm: mho, u: u, i: i, reach: 10 ohm, angle: 60 deg, enable: live.trip}
    sliver: {algorithm: distance, r: z.r, x: z.x, reach: 15 ohm, resistance: 1 mohm}

expect:
  - {output: top.pickup, picks_up: {at: ua.rms, near: 20 V, within: 2 %}}
  - {output: side.pickup, picks_up: {at: ua.rms, near: 20 V, within: 4 %}}
  - {output: circle.pickup, picks_up: {at: ua.rms, near: 20 V, within: 2 %}}
  - {output: top.trip, stays: false, from: 368 ms}
  - {output: circle.trip, stays: false, from: 368 ms}
  - {output: side.trip, stays: true, from: 375 ms}
  - {output: sliver.pickup, stays: false, to: 350 ms}
