description: >
  With pole A open and the system swinging at 2 Hz, the open-phase detector stays quiet, and then
  finds a second fault on the healthy phases within half a cycle.
tags: [open_phase]
include: _detector.yaml

source:
  second_fault: {at: 200 ms}

expect:
  - {output: detector.trip, rises: {after: 200 ms, before: 210 ms}, from: 120 ms}

sweep:
  fault:
    - {name: BG, source.second_fault.type: BG}
    - {name: CG, source.second_fault.type: CG, source.second_fault.resistance: 15 ohm}
    - {name: BC, source.second_fault.type: BC, frequency: 60 Hz, relay.samples_per_cycle: 12}
    - {name: BCG, source.second_fault.type: BCG, relay.samples_per_cycle: 48}
