description: >
  The very inverse curve takes 1.35 s / (I / 2 A − 1): 675 ms at 6 A and 193 ms at 16 A.
  The window adds up to a cycle.
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 100 ms, ib: 1 A}
    - {duration: 800 ms, ib: 6 A}
relay:
  outputs: {trip: decision, logged: decision}
expect:
  - {output: trip, rises: {after: 765 ms, before: 805 ms}}
  - {output: logged, stays: false, to: 280 ms}
sweep:
  fault:
    - {name: weak}
    - {name: strong, source.states.1.ib: 16 A, expect.0.rises: {after: 290 ms, before: 316 ms}}
