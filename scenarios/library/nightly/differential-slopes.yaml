description: >
  With a steady current leaving winding 2, a search finds the current into winding 1 that trips:
  on the flat part, and on each slope. There i1 − i2 is the pickup, 30 % of the restraint, or
  0.9 A and 70 % of the restraint beyond 3 A. The limit is 3 %, for the gain errors of two wires.
tags: [nightly, characteristic]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, i1: 0 A, i2: 0 A}
    - {duration: 80 ms, i1: 1 A, i2: {rms: 0.5 A, angle: 180 deg}}

relay:
  samples_per_cycle: 16
  blocks:
    diff:
      {algorithm: dual_slope_differential, i1: i1, i2: i2, pickup: 0.5 A, slope: 30 %, knee: 3 A,
       second_slope: 70 %, count: 20}

search:
  {vary: source.states.1.i1, from: 0.7 A, to: 1.4 A, output: diff.trip, operates: above, near: 1 A,
   within: 3 %}

sweep:
  through:
    - name: 0.3 A
      source.states.1.i2.rms: 0.3 A
      search.from: 0.66 A
      search.to: 1 A
      search.near: 0.8 A
    - name: 1 A
      source.states.1.i2.rms: 1 A
      search.from: 1.2 A
      search.to: 1.9 A
      search.near: 1.5 A
    - name: 1.8 A
      source.states.1.i2.rms: 1.8 A
      search.from: 2 A
      search.to: 3 A
      search.near: 2.435 A
    - name: 2.5 A
      source.states.1.i2.rms: 2.5 A
      search.from: 2.8 A
      search.to: 4.2 A
      search.near: 3.382 A
    - name: 3.5 A
      source.states.1.i2.rms: 3.5 A
      search.from: 4.5 A
      search.to: 6.8 A
      search.near: 5.423 A
    - name: 5 A
      source.states.1.i2.rms: 5 A
      search.from: 7.1 A
      search.to: 11 A
      search.near: 8.538 A
    - name: 7 A
      source.states.1.i2.rms: 7 A
      search.from: 11 A
      search.to: 16 A
      search.near: 12.69 A
