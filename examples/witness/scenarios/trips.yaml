description: At five times pickup, the very inverse curve takes 337.5 ms, and the window up to a cycle.
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 100 ms, ia: 1 A}
    - {duration: 450 ms, ia: 10 A}
relay:
  outputs: {trip: decision}
expect:
  - {output: trip, rises: {after: 433 ms, before: 462 ms}}
