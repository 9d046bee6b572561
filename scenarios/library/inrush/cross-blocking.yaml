description: >
  With opposite residual fluxes of 0.9 in two limbs, their pulses overlap in one delta current.
  Its gap shrinks to under 60 degrees, and by itself that phase trips. Cross-blocking from the other
  two holds it.
tags: [inrush, weakness]
include: _cross-blocking.yaml

source: {angle: 330 deg, residual_flux: [0.9, -0.9, 0], knee: 1.1}

relay: {samples_per_cycle: 64}

expect:
  - {output: a_alone.trip, rises: {after: 20 ms, before: 70 ms}}
