description: >
  The whole sequence: an earth fault is named, its pole opens, the detector is armed and stays
  quiet, and the reclose disarms it. A later fault on the other phases is then not its business.
tags: [open_phase]
include: _scheme.yaml

source:
  duration: 420 ms
  reclose_at: 300 ms
  second_fault: {type: BC, at: 370 ms, resistance: 40 ohm}

expect:
  - {output: detector.trip, stays: false}
  - {output: detector.change, below: 0.5 A, to: 370 ms}
  - {output: pole_open.trip, stays: false, from: 320 ms}
