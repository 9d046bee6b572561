description: >
  A transformer is energised onto a fault of only its rated current. The inrush is five times
  that, and keeps both restraints on: neither trips in 35 ms, nor in the first 200 ms.
tags: [inrush, weakness]
include: [_restraints.yaml, _gap-holds.yaml]

source: {model: inrush, duration: 220 ms, at: 20 ms, fault: {rms: 1 A}}

expect:
  - {output: by_harmonic.trip, stays: false}
