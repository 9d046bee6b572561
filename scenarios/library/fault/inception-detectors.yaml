description: >
  The wavelet and gradient detectors time a fault at the voltage's peak to within their own
  length, and are quiet again once their hold has run out. With no pickup they never start.
tags: [fault]
frequency: 50 Hz

source:
  model: line_fault
  duration: 100 ms
  fault: {type: AG, at: 30 ms, angle: 90 deg, location: 10 %}

relay:
  samples_per_cycle: 64
  blocks:
    db4: {algorithm: wavelet_detector, x: ua, pickup: 3 V}
    d4: {algorithm: wavelet_detector, x: ua, pickup: 3 V, wavelet: d4, hold: 20 ms}
    gradient: {algorithm: morphological_gradient, x: ua, pickup: 25 V}
    wide: {algorithm: morphological_gradient, x: ua, pickup: 40 V, length: 5, hold: 10 ms}
    narrow: {algorithm: morphological_gradient, x: ua, length: 2}
    unset: {algorithm: wavelet_detector, x: ua}

expect:
  - {output: db4.start, rises: {after: 30 ms, before: 32.5 ms}}
  - {output: db4.start, stays: false, from: 33 ms}
  - {output: d4.start, rises: {after: 30 ms, before: 31.3 ms}}
  - {output: d4.start, stays: true, from: 31.3 ms, to: 50 ms}
  - {output: d4.start, stays: false, from: 52 ms}
  - {output: gradient.start, rises: {after: 30 ms, before: 31 ms}}
  - {output: wide.start, stays: true, from: 31 ms, to: 40 ms}
  - {output: wide.start, stays: false, from: 42.5 ms}
  - {output: narrow.start, stays: false}
  - {output: unset.start, stays: false}

sweep:
  source.fault.angle: [90 deg, 270 deg]
