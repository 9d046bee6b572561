description: >
  On a radial line, 10 ohm of fault resistance at half the line is inside the quadrilateral zones
  and outside the circle.
tags: [fault, distance, weakness]
include: _ground-loop.yaml

source:
  far_end: load
  load: 0.2 A
  fault: {location: 50 %, resistance: 10 ohm}

expect:
  - {output: by_fourier.trip, rises: {after: 20 ms, before: 60 ms}}
  - {output: by_equation.trip, rises: {after: 20 ms, before: 60 ms}}
  - {output: circle.trip, stays: false, from: 45 ms}
