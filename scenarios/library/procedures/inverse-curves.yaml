description: >
  Every inverse curve trips at tms·(k/(M^α − 1) + c), at 2, 5 and 10 times pickup. The limits are
  the curve's times at 1 % more and less current, and the later one allows the estimator a cycle.
tags: [procedures]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 0.5 A}
    - {duration: 780 ms, ia: 2 A}

relay:
  samples_per_cycle: 16
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    iec_a: &element
      {algorithm: overcurrent, x: phasor.rms, pickup: 1 A, curve: iec_inverse, tms: 0.05}
    iec_b: {<<: *element, curve: iec_very_inverse, tms: 0.04}
    iec_c: {<<: *element, curve: iec_extremely_inverse, tms: 0.025}
    long_time: {<<: *element, curve: iec_long_time_inverse, tms: 0.005}
    ieee_d: {<<: *element, curve: ieee_moderately_inverse, tms: 0.15}
    ieee_e: {<<: *element, curve: ieee_very_inverse, tms: 0.1}
    ieee_f: {<<: *element, curve: ieee_extremely_inverse, tms: 0.07}

sweep:
  multiple:
    - name: 2x
      source.states.1: {duration: 760 ms, ia: 2 A}
      expect:
        - {output: iec_a.trip, rises: {after: 514 ms, before: 551 ms}}
        - {output: iec_b.trip, rises: {after: 549 ms, before: 593 ms}}
        - {output: iec_c.trip, rises: {after: 669 ms, before: 727 ms}}
        - {output: long_time.trip, rises: {after: 608 ms, before: 654 ms}}
        - {output: ieee_d.trip, rises: {after: 582 ms, before: 620 ms}}
        - {output: ieee_e.trip, rises: {after: 705 ms, before: 762 ms}}
        - {output: ieee_f.trip, rises: {after: 669 ms, before: 726 ms}}
    - name: 5x
      source.states.1: {duration: 290 ms, ia: 5 A}
      expect:
        - {output: iec_a.trip, rises: {after: 232 ms, before: 257 ms}}
        - {output: iec_b.trip, rises: {after: 153 ms, before: 178 ms}}
        - {output: iec_c.trip, rises: {after: 101 ms, before: 127 ms}}
        - {output: long_time.trip, rises: {after: 168 ms, before: 194 ms}}
        - {output: ieee_d.trip, rises: {after: 271 ms, before: 297 ms}}
        - {output: ieee_e.trip, rises: {after: 149 ms, before: 174 ms}}
        - {output: ieee_f.trip, rises: {after: 109 ms, before: 134 ms}}
    - name: 10x
      source.states.1: {duration: 220 ms, ia: 10 A}
      expect:
        - {output: iec_a.trip, rises: {after: 167 ms, before: 191 ms}}
        - {output: iec_b.trip, rises: {after: 79 ms, before: 102 ms}}
        - {output: iec_c.trip, rises: {after: 39 ms, before: 62 ms}}
        - {output: long_time.trip, rises: {after: 85 ms, before: 109 ms}}
        - {output: ieee_d.trip, rises: {after: 200 ms, before: 223 ms}}
        - {output: ieee_e.trip, rises: {after: 88 ms, before: 111 ms}}
        - {output: ieee_f.trip, rises: {after: 48 ms, before: 71 ms}}
