description: >
  Two true-rms meters run side by side, and each reads its own current. They have a case to
  themselves, which a firmware without this block skips.
include: _two-currents.yaml

relay:
  blocks:
    a: {algorithm: true_rms, x: ia}
    b: {algorithm: true_rms, x: ib}

expect:
  - {output: a.rms, near: 5 A, within: 2 %, from: 61 ms}
  - {output: b.rms, near: 3 A, within: 2 %, to: 39 ms}
