description: >
  A heavy internal fault saturates its CT and looks like inrush, so the restrained element misses
  the 35 ms. The high set trips within a cycle, past restraint and blocking.
tags: [inrush, weakness]
include: _two-windings.yaml

source:
  duration: 200 ms
  fault: {rms: 30 A, x_over_r: 20}
  ct: {signals: i1, saturation_voltage: 150 V}

relay:
  blocks:
    with_high_set:
      {algorithm: transformer_differential, i1: i1, i2: i2, pickup: 0.3 A, high_set: 8 A,
       block: by_gap.inrush}

expect:
  - {output: by_gap.trip, stays: false, to: 55 ms}
  - {output: with_high_set.trip, rises: {after: 20 ms, before: 40 ms}}
