description: >
  Between two bursts of five times pickup, an inverse reset runs the progress back at
  (1 − M²)/(tms·tr), and an instant reset loses it all. So only the element that remembers trips
  early in the second burst. Each limit on progress is what 15 ms of a burst adds.
tags: [procedures]
frequency: 60 Hz

source:
  model: states
  states:
    - {duration: 20 ms, ia: 0.5 A}
    - {duration: 100 ms, ia: 5 A}
    - {duration: 300 ms, ia: 0.5 A}
    - {duration: 170 ms, ia: 5 A}

relay:
  samples_per_cycle: 12
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    forgets: &element
      {algorithm: overcurrent, x: phasor.rms, pickup: 1 A, curve: ieee_very_inverse, tms: 0.1}
    very: {<<: *element, reset: inverse}
    moderately: {<<: *element, curve: ieee_moderately_inverse, reset: inverse}
    extremely: {<<: *element, curve: ieee_extremely_inverse, reset: inverse}
    iec: {<<: *element, curve: iec_very_inverse, reset: inverse, reset_time: 15 s}
    own_time: {<<: *element, reset: inverse, reset_time: 0.8 s, reset_ratio: 0.7}

expect:
  - {output: very.progress, near: 0.66, within: 0.115, from: 415 ms, to: 420 ms}
  - {output: moderately.progress, near: 0.13, within: 0.09, from: 415 ms, to: 420 ms}
  - {output: extremely.progress, near: 0.69, within: 0.115, from: 415 ms, to: 420 ms}
  - {output: iec.progress, near: 0.146, within: 0.045, from: 415 ms, to: 420 ms}
  - {output: very.trip, rises: {after: 450 ms, before: 497 ms}}
  - {output: forgets.trip, rises: {after: 549 ms, before: 571 ms}}
  - {output: own_time.trip, rises: {after: 549 ms, before: 571 ms}}
