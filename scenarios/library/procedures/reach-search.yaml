description: >
  A search along the line with fully offset faults finds where zone 1 ends: within 5 % of its
  setting, which is 80 % of the line.
tags: [procedures, distance]
include: ../fault/_phase-loop.yaml

search:
  vary: source.fault.location
  from: 70 %
  to: 91 %
  resolution: 1 %
  output: by_fourier.trip
  near: 80 %
  within: 0.04

sweep:
  search.output: [by_fourier.trip, by_equation.trip]
