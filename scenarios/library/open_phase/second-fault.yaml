description: >
  With pole A open and the system swinging at 2 Hz, the open-phase detector stays quiet, and then
  finds a second fault on the healthy phases within half a cycle.
tags: [open_phase]
frequency: 50 Hz

source:
  model: open_phase
  duration: 260 ms
  at: 20 ms
  swing: {frequency: 2 Hz, amplitude: 40 deg}
  second_fault: {type: BG, at: 200 ms}

relay:
  samples_per_cycle: 32
  blocks:
    detector: {algorithm: open_phase_detector, x: ib - ic, pickup: 0.5 A}

expect:
  - {output: detector.trip, rises: {after: 200 ms, before: 210 ms}, from: 60 ms}

sweep:
  source.second_fault.type: [BG, BC]
