expect:
  - {output: by_harmonic.trip, rises: {after: 20 ms, before: 55 ms}}
  - {output: by_gap.trip, rises: {after: 20 ms, before: 55 ms}}
