description: >
  15.5 A raises the alarm within two readings of 100 ms. With no witness, a time is known to about
  90 ms either way, so the windows leave that much room.
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 300 ms, ia: 2 A}
    - {duration: 600 ms, ia: 15.5 A}
relay:
  outputs: {alarm: decision, current: A}
expect:
  - {output: alarm, rises: {after: 100 ms, before: 700 ms}}
  - {output: current, near: 15.5 A, within: 2 %, from: 590 ms, to: 720 ms}
