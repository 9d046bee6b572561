description: >
  One CT saturates on a through fault, and the false differential current passes the slope. It
  comes in pulses with gaps between them, so the dead angle restrains it.
tags: [inrush]
include: _two-windings.yaml

source:
  duration: 200 ms
  fault: {type: through, rms: 15 A}
  ct: {signals: i2, saturation_voltage: 150 V}

expect:
  - {output: by_gap.inrush, rises: true}
  - {output: by_gap.trip, stays: false}
