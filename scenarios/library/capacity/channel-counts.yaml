description: >
  With any number of channels, the last one is scaled like the first. Each has a zero code of its
  own, so a level is right only if that channel's zero is taken from it.
tags: [capacity]
frequency: 50 Hz

source:
  model: states
  states:
    - duration: 40 ms
      i1: {rms: 1 A, dc: 1 A}
      i2: {rms: 2 A, dc: -2 A}
      i3: {rms: 3 A, dc: 3 A}
      i4: {rms: 4 A, dc: -4 A}
      i5: {rms: 5 A, dc: 5 A}
      i6: {rms: 6 A, dc: -6 A}
      i7: {rms: 7 A, dc: 7 A}

signals:
  i1: {bias: -20 %}
  i2: {bias: 25 %}
  i3: {bias: -5 %}
  i4: {bias: 15 %}
  i5: {bias: -10 %}
  i6: {bias: 5 %}
  i7: {bias: -15 %}

relay:
  samples_per_cycle: 12
  blocks:
    sum: {algorithm: true_rms, x: i1 + i2 + i3}

# The sines add up, and so do the levels. The true rms is the root of the sum of their squares.
sweep:
  channels:
    - name: three
      expect: [{output: sum.rms, near: 6.325 A, within: 2 %}]
    - name: five
      relay.blocks.sum.x: i1 + i2 + i3 + i4 + i5
      expect: [{output: sum.rms, near: 15.30 A, within: 2 %}]
    - name: six
      relay.blocks.sum.x: i1 + i2 + i3 + i4 + i5 + i6
      expect: [{output: sum.rms, near: 21.21 A, within: 2 %}]
    - name: seven
      relay.blocks.sum.x: i1 + i2 + i3 + i4 + i5 + i6 + i7
      expect: [{output: sum.rms, near: 28.28 A, within: 2 %}]
