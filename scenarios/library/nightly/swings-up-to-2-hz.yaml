description: >
  The open-phase detector stays quiet for a second with any pole open, in swings and pole slips of
  0.5 to 2 Hz.
tags: [nightly]
include: ../open_phase/_detector.yaml

source: {duration: 1120 ms}

relay:
  blocks:
    detector: {pickup: 0.5 A}

expect:
  - {output: detector.trip, stays: false, from: 120 ms}

sweep:
  open:
    - {name: A}
    - {name: B, source.pole: B, relay.blocks.detector.x: ic - ia}
    - {name: C, source.pole: C, relay.blocks.detector.x: ia - ib}
  swing:
    - {name: slip-0.5Hz, source.swing: {frequency: 0.5 Hz}}
    - {name: slip-1Hz, source.swing: {frequency: 1 Hz}}
    - {name: slip-2Hz, source.swing: {frequency: 2 Hz}}
    - {name: 60deg-0.5Hz, source.swing: {frequency: 0.5 Hz, amplitude: 60 deg}}
    - {name: 60deg-1Hz, source.swing: {frequency: 1 Hz, amplitude: 60 deg}}
    - {name: 60deg-2Hz, source.swing: {frequency: 2 Hz, amplitude: 60 deg}}
