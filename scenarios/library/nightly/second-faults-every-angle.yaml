description: >
  With pole A open in a 2 Hz swing, the open-phase detector finds each kind of second fault within
  half a cycle: at twelve inception angles, close by and far off through 15 ohm.
tags: [nightly]
include: ../open_phase/_detector.yaml

source:
  second_fault: {at: 200 ms}

expect:
  - {output: detector.trip, rises: {after: 200 ms, before: 210 ms}, from: 120 ms}

sweep:
  source.second_fault.type: [BG, CG, BC, BCG]
  source.second_fault.angle: {from: 0 deg, to: 330 deg, step: 30 deg}
  place:
    - {name: near, source.second_fault.location: 25 %}
    - {name: far, source.second_fault.location: 90 %, source.second_fault.resistance: 15 ohm}
