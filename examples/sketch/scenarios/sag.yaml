description: A sag to 150 V trips after 200 ms, give or take the 20 ms of a reading.
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 100 ms, ua: 230 V}
    - {duration: 400 ms, ua: 150 V}
relay:
  outputs: {trip: decision, voltage: V}
expect:
  - {output: trip, rises: {after: 278 ms, before: 335 ms}}
  - {output: voltage, near: 230 V, within: 2 %, to: 100 ms}
  - {output: voltage, near: 150 V, within: 2 %, from: 145 ms}
