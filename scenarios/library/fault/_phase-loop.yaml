# Zone 1 reaches 80 % of the line, measured between phases B and C.
frequency: 50 Hz

source:
  model: line_fault
  duration: 140 ms
  local: {ratio: 0.8}
  fault: {type: BC, at: 20 ms, angle: 0 deg}

relay:
  samples_per_cycle: 32
  blocks:
    u: {algorithm: fourier_dc_compensated, x: ub - uc}
    i: {algorithm: fourier_dc_compensated, x: ib - ic}
    z: {algorithm: impedance, u: u, i: i}
    by_fourier: {algorithm: distance, r: z.r, x: z.x, reach: 8 ohm, angle: 84.3 deg}
    circle: {algorithm: mho, u: u, i: i, reach: 8.04 ohm, angle: 84.3 deg}
    u_smooth: {algorithm: lowpass_iir, x: ub - uc, cutoff: 150 Hz}
    i_smooth: {algorithm: lowpass_iir, x: ib - ic, cutoff: 150 Hz}
    rl: {algorithm: rl_differential, u: u_smooth.y, i: i_smooth.y, samples: 4}
    by_equation: {algorithm: distance, r: rl.r, x: rl.x, reach: 8 ohm, angle: 84.3 deg}
