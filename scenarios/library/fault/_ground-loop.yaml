# Zone 1 reaches 80 % of a line whose k0 is complex: (Z0 − Z1)/(3·Z1) = 0.6106 − j0.1056.
frequency: 50 Hz

source:
  model: line_fault
  duration: 140 ms
  line: {r1: 1 ohm, x1: 10 ohm, r0: 6 ohm, x0: 28 ohm}
  local: {ratio: 0.8}
  fault: {type: AG, at: 20 ms, angle: 0 deg}

relay:
  samples_per_cycle: 32
  blocks:
    u: {algorithm: fourier_dc_compensated, x: ua}
    i: {algorithm: fourier_dc_compensated, x: ia}
    residual: {algorithm: fourier_dc_compensated, x: ir}
    z: {algorithm: impedance, u: u, i: i, residual: residual, k0: 0.6106-0.1056j}
    by_fourier: {algorithm: distance, r: z.r, x: z.x, reach: 8 ohm, angle: 84.3 deg}
    circle:
      algorithm: mho
      u: u
      i: i
      residual: residual
      k0: 0.6106-0.1056j
      reach: 8.04 ohm
      angle: 84.3 deg
    u_smooth: {algorithm: lowpass_iir, x: ua, cutoff: 150 Hz}
    i_smooth: {algorithm: lowpass_iir, x: ia, cutoff: 150 Hz}
    residual_smooth: {algorithm: lowpass_iir, x: ir, cutoff: 150 Hz}
    rl:
      algorithm: rl_differential
      u: u_smooth.y
      i: i_smooth.y
      residual: residual_smooth.y
      kr: 1.6667
      kx: 0.6
    by_equation: {algorithm: distance, r: rl.r, x: rl.x, reach: 8 ohm, angle: 84.3 deg}
