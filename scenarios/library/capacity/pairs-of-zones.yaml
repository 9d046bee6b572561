description: >
  Two impedance measurements and two zones of each kind run side by side, as zones 1 and 2 do. A
  fault at 10 ohm is beyond the first and trips the second after its delay.
tags: [capacity, distance]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 40 ms, ia: {rms: 0.5 A, angle: -20 deg}, ua: 60 V}
    - {duration: 100 ms, ia: {rms: 4 A, angle: -75 deg}, ua: 40 V}

relay:
  samples_per_cycle: 24
  blocks:
    u: {algorithm: fourier_full, x: ua}
    i: {algorithm: fourier_full, x: ia}
    u_half: {algorithm: fourier_half, x: ua}
    i_half: {algorithm: fourier_half, x: ia}
    u_smooth: {algorithm: lowpass_iir, x: ua, cutoff: 150 Hz}
    i_smooth: {algorithm: lowpass_iir, x: ia, cutoff: 150 Hz}
    parts_1: {algorithm: sequence, a: i, b: i_half, c: i}
    parts_2: {algorithm: sequence, a: u_half, b: u, c: u}
    loaded: {algorithm: overcurrent, x: i.rms, pickup: 2 A}
    z1: {algorithm: impedance, u: u, i: i, residual: i, k0: 0.1}
    z2: {algorithm: impedance, u: u_half, i: i_half, residual: i, k0: 0.2+0.05j}
    rl1: {algorithm: rl_differential, u: u_smooth.y, i: i_smooth.y, residual: ia, kr: 0.1, kx: 0.2}
    rl2: {algorithm: rl_differential, u: ua, i: ia, residual: i_smooth.y, samples: 4, kr: 0.5, kx: 0.4}
    box1: {algorithm: distance, r: z1.r, x: z1.x, reach: 6 ohm, resistance: 4 ohm}
    box2:
      {algorithm: distance, r: z2.r, x: z2.x, enable: loaded.pickup, reach: 12 ohm, angle: 70 deg,
       resistance: 9 ohm, count: 3, delay: 40 ms}
    circle1: {algorithm: mho, u: u, i: i, residual: i, k0: 0.1, reach: 6 ohm}
    circle2:
      {algorithm: mho, u: u_half, i: i_half, residual: i, enable: loaded.pickup, k0: 0.2+0.05j,
       reach: 12 ohm, angle: 70 deg, count: 3, delay: 40 ms}

expect:
  - {output: box1.trip, stays: false}
  - {output: circle1.trip, stays: false}
  - {output: box2.trip, rises: {after: 80 ms, before: 104 ms}}
  - {output: circle2.trip, rises: {after: 80 ms, before: 104 ms}}
