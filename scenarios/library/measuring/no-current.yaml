description: >
  With under a nanoampere, both impedance algorithms read an open circuit and no zone picks up.
  The current is scaled down in the relay, since an ADC never reads so little.
tags: [measuring]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 60 ms, ua: 57.7 V, ia: 1 A}

relay:
  samples_per_cycle: 16
  blocks:
    u: {algorithm: fourier_full, x: ua}
    i: {algorithm: fourier_dc_compensated, x: 1e-12*ia}
    z: {algorithm: impedance, u: u, i: i}
    rl: {algorithm: rl_differential, u: ua, i: 1e-12*ia}
    zone: {algorithm: distance, r: z.r, x: z.x, reach: 8 ohm}

expect:
  - {output: z.x, above: 1 Mohm}
  - {output: rl.x, above: 1 Mohm}
  - {output: zone.pickup, stays: false}
