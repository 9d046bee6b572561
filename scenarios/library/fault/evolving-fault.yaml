description: >
  An AG fault spreads to phase B and is cleared at the current zeros. Each phase's element follows
  its own current. The selector, which holds its first answer, still says AG.
tags: [fault, selector, weakness]
frequency: 50 Hz

source:
  model: line_fault
  duration: 220 ms
  fault: {type: AG, at: 20 ms, angle: 45 deg, location: 30 %}
  second_fault: {type: BG, at: 70 ms, location: 30 %}
  trip: {at: 150 ms}

relay:
  samples_per_cycle: 32
  blocks:
    selector: {algorithm: phase_selector, a: ia, b: ib, c: ic, pickup: 0.5 A}
    a: {algorithm: fourier_full, x: ia}
    b: {algorithm: fourier_full, x: ib}
    oc_a: {algorithm: overcurrent, x: a.rms, pickup: 3 A}
    oc_b: {algorithm: overcurrent, x: b.rms, pickup: 3 A}

expect:
  - {output: selector.fault, stays: AG, from: 40 ms, to: 130 ms}
  - {output: oc_a.trip, rises: {after: 20 ms, before: 40 ms}}
  - {output: oc_b.trip, rises: {after: 70 ms, before: 90 ms}}
  - {output: oc_a.trip, stays: false, from: 185 ms}
  - {output: oc_b.trip, stays: false, from: 185 ms}
