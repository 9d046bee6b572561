description: >
  All eight channels at once, each with a size and an angle of its own, are measured where they are
  wired: in the order of the inputs, and with none in its own place. A sum of twelve weighted terms,
  the most that an input takes, is their phasor sum.
tags: [capacity]
frequency: 60 Hz

source:
  model: states
  states:
    - duration: 20 ms
      i1: 1 A
    - duration: 60 ms
      i1: {rms: 1 A, angle: 0 deg}
      i2: {rms: 2 A, angle: 45 deg}
      i3: {rms: 3 A, angle: 90 deg}
      i4: {rms: 4 A, angle: 135 deg}
      i5: {rms: 5 A, angle: 170 deg}
      i6: {rms: 6 A, angle: -135 deg}
      i7: {rms: 7 A, angle: -90 deg}
      i8: {rms: 8 A, angle: -45 deg}

relay:
  samples_per_cycle: 16
  blocks:
    p1: {algorithm: fourier_full, x: i1}
    p2: {algorithm: fourier_full, x: i2}
    p3: {algorithm: fourier_full, x: i3}
    p4: {algorithm: fourier_full, x: i4}
    p5: {algorithm: fourier_full, x: i5}
    p6: {algorithm: fourier_full, x: i6}
    p7: {algorithm: fourier_full, x: i7}
    p8: {algorithm: fourier_full, x: i8}
    # Over half a cycle, the difference of a sine is twice the sine.
    d1: {algorithm: difference, x: i1, lag: 8}
    d2: {algorithm: difference, x: i2, lag: 8}
    d3: {algorithm: difference, x: i3, lag: 8}
    d4: {algorithm: difference, x: i4, lag: 8}
    sum:
      algorithm: fourier_full
      x: >-
        -0.5*i1 + 0.25*i2 - i3 - 1.5*i4 - 0.2*i5 + 0.1*i6 + 0.5*i7 + i8
        + 3*d1.y + 0.125*d2.y - 0.75*d3.y - 0.375*d4.y

expect:
  - {output: p1, tve: {rms: i1.rms, angle: i1.angle}, within: 2 %, from: 38 ms}
  - {output: p2, tve: {rms: i2.rms, angle: i2.angle}, within: 2 %, from: 38 ms}
  - {output: p3, tve: {rms: i3.rms, angle: i3.angle}, within: 2 %, from: 38 ms}
  - {output: p4, tve: {rms: i4.rms, angle: i4.angle}, within: 2 %, from: 38 ms}
  - {output: p5, tve: {rms: i5.rms, angle: i5.angle}, within: 2 %, from: 38 ms}
  - {output: p6, tve: {rms: i6.rms, angle: i6.angle}, within: 2 %, from: 38 ms}
  - {output: p7, tve: {rms: i7.rms, angle: i7.angle}, within: 2 %, from: 38 ms}
  - {output: p8, tve: {rms: i8.rms, angle: i8.angle}, within: 2 %, from: 38 ms}
  - {output: sum.rms, near: 29.63 A, within: 2 %, from: 47 ms}

sweep:
  inputs:
    - {name: in_order}
    - name: shuffled
      signals:
        i1: {input: 8}
        i2: {input: 5}
        i3: {input: 1}
        i4: {input: 7}
        i5: {input: 3}
        i6: {input: 2}
        i7: {input: 4}
        i8: {input: 6}
