description: >
  Noise that is common to the three phases, and three times the pickup in size, does not start the
  start element. A fault under that noise does.
tags: [fault]
frequency: 60 Hz

source:
  model: line_fault
  duration: 200 ms
  fault: {type: CA, at: 150 ms}
  noise: {peak_to_peak: 1.5 A, common: true}

relay:
  samples_per_cycle: 32
  blocks:
    start: {algorithm: start_element, a: ia, b: ib, c: ic, pickup: 0.5 A}

expect:
  - {output: start.start, rises: {after: 150 ms, before: 158 ms}}
