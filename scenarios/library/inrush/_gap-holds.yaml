expect:
  - {output: by_gap.inrush, rises: {after: 20 ms, before: 45 ms}}
  - {output: by_gap.trip, stays: false}
