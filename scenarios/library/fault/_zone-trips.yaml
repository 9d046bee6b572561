expect:
  - {output: by_fourier.trip, rises: {after: 20 ms, before: 60 ms}}
  - {output: circle.trip, rises: {after: 20 ms, before: 60 ms}}
  - {output: by_equation.trip, rises: {after: 20 ms, before: 60 ms}}
