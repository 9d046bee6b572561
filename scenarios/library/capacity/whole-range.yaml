description: >
  The codes are scaled alike over the whole safe range. Two signals rest at each end of it, jump
  from end to end, and then swing through it. A sine that touches both ends is measured like any other.
tags: [capacity]
frequency: 50 Hz

source:
  model: states
  frequency: 50.13 Hz # so that each cycle falls on other codes
  states:
    - {duration: 20 ms, ia: 0 A, ua: 0 V}
    - {duration: 20 ms, ia: {dc: 10 A}, ua: {dc: -100 V}}
    - {duration: 20 ms, ia: {dc: -10 A}, ua: {dc: 100 V}}
    - {duration: 200 ms, ia: 7.07 A, ua: {rms: 70.7 V, angle: 100 deg}}

signals:
  ia: {fill: 100 %}
  ua: {fill: 100 %}

relay:
  samples_per_cycle: 96
  blocks:
    # An expectation has its output sent at every sample, so each code's value is judged.
    i_mean: {algorithm: lowpass_fir, x: ia, cutoff: 0.1 Hz, taps: 24}
    u_mean: {algorithm: lowpass_fir, x: ua, cutoff: 0.1 Hz, taps: 24}
    i: {algorithm: fourier_full, x: ia}

expect:
  - {output: i_mean.y, near: 10 A, within: 2 %, from: 26 ms, to: 39 ms}
  - {output: i_mean.y, near: -10 A, within: 2 %, from: 46 ms, to: 59 ms}
  - {output: u_mean.y, near: -100 V, within: 2 %, from: 26 ms, to: 39 ms}
  - {output: u_mean.y, near: 100 V, within: 2 %, from: 46 ms, to: 59 ms}
  - {output: i.rms, near: 7.07 A, within: 2 %, from: 81 ms}
