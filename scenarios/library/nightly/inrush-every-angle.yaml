description: >
  The dead angle restrains the inrush at twelve closing angles and on four cores: as it is, under
  6.7 % of noise, and through a saturated CT. The residual flux lies on the side to which the closing
  drives the core, so every case draws an inrush, with the flux 0.4 to 1.7 past the knee.
tags: [nightly]
include: ../inrush/_restraints.yaml

source: {model: inrush, duration: 200 ms, at: 20 ms}

relay: {samples_per_cycle: 64}

expect:
  - {output: by_gap.trip, stays: false}

sweep:
  closing:
    - {source.angle: 0 deg, source.residual_flux: 0.8}
    - {source.angle: 30 deg, source.residual_flux: 0.8}
    - {source.angle: 60 deg, source.residual_flux: 0.8}
    - {source.angle: 90 deg, source.residual_flux: 0.8}
    - {source.angle: 120 deg, source.residual_flux: -0.8}
    - {source.angle: 150 deg, source.residual_flux: -0.8}
    - {source.angle: 180 deg, source.residual_flux: -0.8}
    - {source.angle: 210 deg, source.residual_flux: -0.8}
    - {source.angle: 240 deg, source.residual_flux: -0.8}
    - {source.angle: 270 deg, source.residual_flux: -0.8}
    - {source.angle: 300 deg, source.residual_flux: 0.8}
    - {source.angle: 330 deg, source.residual_flux: 0.8}
  source.knee: [1.1, 1.2, 1.3, 1.4]
  path:
    - {name: clean}
    - {name: noisy, source.noise: {peak_to_peak: 6.7 %}}
    - {name: ct, source.ct: {saturation_voltage: 40 V}, relay.blocks.by_gap.reverse_current: true}
