description: >
  On a pure sine, each sine-model algorithm has the new value as soon as its short window is past
  a step. The price is noise: the limits are the front end's offset and gain, and six standard
  deviations of its noise times each algorithm's noise gain.
tags: [measuring]
frequency: 60 Hz

source:
  model: states
  states:
    - {duration: 40 ms, ua: {rms: 20 V, angle: 100 deg}}
    - {duration: 80 ms, ua: {rms: 60 V, angle: -130 deg}}

relay:
  samples_per_cycle: 20
  blocks:
    two_point: {algorithm: two_point, x: ua}
    derivative: {algorithm: derivative, x: ua, correct_gain: true}
    mann: {algorithm: mann_morrison, x: ua, correct_gain: true}
    prodar: {algorithm: prodar70, x: ua, correct_gain: true}
    area: {algorithm: half_cycle_integral, x: ua}
    travel: {algorithm: half_cycle_difference, x: ua}

expect:
  - {output: two_point.rms, settles: 60 V, within: 2 %, from: 40 ms, before: 45.2 ms}
  - {output: derivative.rms, settles: 60 V, within: 4 %, from: 40 ms, before: 42 ms}
  - {output: mann.rms, settles: 60 V, within: 3 %, from: 40 ms, before: 42.7 ms}
  - {output: prodar.rms, settles: 60 V, within: 15 %, from: 40 ms, before: 42.7 ms}
  - {output: area.rms, settles: 60 V, within: 2.5 %, from: 40 ms, before: 49.4 ms}
  - {output: travel.rms, settles: 60 V, within: 2.5 %, from: 40 ms, before: 49.4 ms}
