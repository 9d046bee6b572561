description: A fault of 8 A follows a load of 1 A. The relay is quiet, and then trips.
tags: [fault]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 300 ms, ia: 1 A}
    - {duration: 900 ms, ia: 8 A}

relay:
  outputs: {trip: decision}    # by their names in the bench file

expect:
  # The fault begins at 300 ms. Narrow these times to what your relay should take.
  - {output: trip, rises: {after: 300 ms, before: 1100 ms}}
