description: >
  A deep inrush has 12 % of second harmonic, so the 15 % restraint lets it trip. The dead angle
  holds it, and so does a restraint of 8 %.
tags: [inrush, weakness]
include: [_restraints.yaml, _gap-holds.yaml]

source: {model: inrush, duration: 200 ms, at: 20 ms, residual_flux: 0.8, knee: 1.1}

relay:
  blocks:
    low_ratio: {algorithm: transformer_differential, i1: i1, pickup: 0.3 A, ratio: 8 %}

expect:
  - {output: by_harmonic.trip, rises: {after: 20 ms, before: 60 ms}}
  - {output: low_ratio.trip, stays: false}
