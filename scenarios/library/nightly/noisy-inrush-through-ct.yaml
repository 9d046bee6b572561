description: >
  Under 6.7 % of noise and through a saturated CT at once, the dead angle does not always restrain,
  so nothing is expected of it. The second harmonic holds.
tags: [nightly, weakness]
include: ../inrush/_restraints.yaml

source:
  model: inrush
  duration: 300 ms
  at: 20 ms
  ct: {saturation_voltage: 40 V}
  noise: {peak_to_peak: 6.7 %}

relay:
  blocks:
    by_gap: {reverse_current: true}

expect:
  - {output: by_harmonic.inrush, rises: {after: 20 ms, before: 45 ms}}
  - {output: by_harmonic.trip, stays: false}

sweep:
  relay.samples_per_cycle: [32, 64]
  seed: {from: 1, to: 12, step: 1}
