description: >
  An earth fault is named and its pole opens. The armed detector finds a second fault in the dead
  time within half a cycle.
tags: [open_phase]
include: _scheme.yaml

source:
  duration: 270 ms
  second_fault: {type: CG, at: 220 ms}

expect:
  - {output: detector.trip, rises: {after: 220 ms, before: 230 ms}}

sweep:
  frequency: [50 Hz, 60 Hz]
