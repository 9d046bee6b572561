description: >
  The dead angle restrains the inrush of any core, closed at any angle, at 24 to 64 samples a cycle.
tags: [nightly]
include: ../inrush/_restraints.yaml

source: {model: inrush, duration: 200 ms, at: 20 ms}

expect:
  - {output: by_gap.trip, stays: false}

sweep:
  shot:
    random: 60
    frequency: [50 Hz, 60 Hz]
    relay.samples_per_cycle: [24, 32, 48, 64]
    source.angle: {from: -60 deg, to: 60 deg}
    source.residual_flux: {from: 0.2, to: 0.8}
    source.knee: {from: 1.1, to: 1.3}
    source.saturated_reactance: {from: 0.1, to: 0.4}
