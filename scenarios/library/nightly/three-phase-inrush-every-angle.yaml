description: >
  With cross-blocking, the dead angle restrains a three-phase inrush at twelve closing angles and
  two patterns of residual flux, and under 6.7 % of noise.
tags: [nightly]
include: ../inrush/_cross-blocking.yaml

relay: {samples_per_cycle: 48}

sweep:
  source.angle: {from: 0 deg, to: 330 deg, step: 30 deg}
  flux:
    - {name: one-limb, source.residual_flux: 0.6}
    - {name: two-limbs, source.residual_flux: [0.8, -0.8, 0]}
    - {name: noisy, source.residual_flux: 0.6, source.noise: {peak_to_peak: 6.7 %}}
