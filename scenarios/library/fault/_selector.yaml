frequency: 50 Hz

source:
  model: line_fault
  duration: 160 ms
  fault: {at: 20 ms}

relay:
  samples_per_cycle: 24
  blocks:
    start: {algorithm: start_element, a: ia, b: ib, c: ic, pickup: 0.5 A}
    selector: {algorithm: phase_selector, a: ia, b: ib, c: ic, pickup: 0.5 A}

expect:
  - {output: start.start, rises: {after: 20 ms, before: 30 ms}}
  - {output: selector.fault, rises: {after: 20 ms, before: 40 ms}}
  - {output: selector.fault, stays: fault, from: 40 ms, to: 130 ms}
  - {output: selector.fault, stays: none, from: 141 ms}
