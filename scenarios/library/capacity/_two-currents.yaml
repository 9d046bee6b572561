# Two blocks of one algorithm differ in their inputs and in every setting, so that nothing which
# they wrongly share can agree by chance. The firmware layer judges every output of both.
tags: [capacity]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 40 ms, ia: {rms: 1 A, angle: -20 deg}, ib: {rms: 3 A, angle: 100 deg}}
    - duration: 100 ms
      ia: {rms: 5 A, angle: -75 deg}
      ib: {rms: 2 A, angle: 140 deg, dc: 2 A, tau: 30 ms, harmonics: {2: 50 %, 3: 1.5 A}}

relay:
  samples_per_cycle: 32
