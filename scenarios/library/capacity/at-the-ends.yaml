description: >
  An input that rests at an end of the safe range for two cycles is still a signal. A wire's small
  error keeps it off one end's last code or the other's, so four wires visit both.
tags: [capacity]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 60 ms, i1: 7 A, i2: 7 A, i3: 7 A, i4: 7 A}
    - {duration: 40 ms, i1: {dc: 10 A}, i2: {dc: 10 A}, i3: {dc: 10 A}, i4: {dc: 10 A}}
    - {duration: 40 ms, i1: {dc: -10 A}, i2: {dc: -10 A}, i3: {dc: -10 A}, i4: {dc: -10 A}}
    - {duration: 60 ms, i1: 7 A, i2: 7 A, i3: 7 A, i4: 7 A}

signals:
  i1: {fill: 100 %}
  i2: {fill: 100 %}
  i3: {fill: 100 %}
  i4: {fill: 100 %}

relay:
  samples_per_cycle: 12
  blocks:
    sum: {algorithm: true_rms, x: i1 + i2 + i3 + i4}

expect:
  - {output: sum.rms, near: 40 A, within: 2 %, from: 83 ms, to: 99 ms}
  - {output: sum.rms, near: 40 A, within: 2 %, from: 123 ms, to: 139 ms}
