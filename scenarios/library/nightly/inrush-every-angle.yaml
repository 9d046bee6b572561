description: >
  The dead angle restrains the inrush at twelve closing angles and four residual fluxes: as it is,
  under 6.7 % of noise, and through a saturated CT.
tags: [nightly]
include: ../inrush/_restraints.yaml

source: {model: inrush, duration: 200 ms, at: 20 ms}

relay: {samples_per_cycle: 64}

expect:
  - {output: by_gap.trip, stays: false}

sweep:
  source.angle: {from: 0 deg, to: 330 deg, step: 30 deg}
  source.residual_flux: [-0.8, 0, 0.6, 0.9]
  path:
    - {name: clean}
    - {name: noisy, source.noise: {peak_to_peak: 6.7 %}}
    - {name: ct, source.ct: {saturation_voltage: 40 V}, relay.blocks.by_gap.reverse_current: true}
