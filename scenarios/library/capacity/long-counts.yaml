description: >
  A security count of hundreds of samples is counted in full, up to the most that a block takes.
tags: [capacity]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 0 A, ua: 10 V}
    - {duration: 440 ms, ia: {rms: 5 A, angle: -80 deg}, ua: 10 V}

relay:
  samples_per_cycle: 48
  blocks:
    u: {algorithm: fourier_full, x: ua}
    i: {algorithm: fourier_full, x: ia}
    zone: {algorithm: mho, u: u, i: i, reach: 8 ohm, count: 300}
    diff: {algorithm: transformer_differential, i1: ia, pickup: 1 A, restraint: none, count: 1000}

# 300 samples are 125 ms and 1000 are 417 ms. Each starts within the cycle after the step.
expect:
  - {output: zone.trip, rises: {after: 144 ms, before: 166 ms}}
  - {output: diff.trip, rises: {after: 436 ms, before: 458 ms}}
