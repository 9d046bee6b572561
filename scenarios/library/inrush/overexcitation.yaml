description: >
  An overexcited core draws symmetrical pulses with no second harmonic, which trip that restraint.
  The gaps between the pulses let the dead angle hold.
tags: [inrush, weakness]
include: [_restraints.yaml, _gap-holds.yaml]

source: {model: inrush, duration: 160 ms, at: 20 ms, angle: 90 deg, residual_flux: 0, voltage: 1.45}

expect:
  - {output: by_harmonic.trip, rises: {after: 20 ms, before: 60 ms}}
