expect:
  - {output: by_fourier.trip, stays: false}
  - {output: circle.trip, stays: false}
  - {output: by_equation.trip, stays: false}
