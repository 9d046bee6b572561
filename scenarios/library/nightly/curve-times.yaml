description: >
  Every inverse curve from 2 to 20 times pickup, timed from inception against the curve itself, and
  then its reset. The limit is a data sheet's 5 % or 30 ms.
tags: [nightly, operate_time]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 40 ms, ia: 0.5 A}
    - {name: fault, duration: 800 ms, ia: 2 A}
    - {name: cleared, duration: 50 ms, ia: 0 A}

relay:
  samples_per_cycle: 32
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: phasor.rms, pickup: 1 A, curve: iec_inverse, tms: 0.05}

expect:
  - output: oc.trip
    rises:
      since: fault
      near: {curve: iec_inverse, pickup: 1 A, tms: 0.05, current: ia.rms}
      within: [5 %, 30 ms]
      hold: 50 ms
  - {output: oc.trip, falls: {since: cleared, before: 25 ms}}

sweep:
  source.states.1.ia: [2 A, 3 A, 5 A, 10 A, 20 A]
  curve:
    - name: iec_inverse
      relay.blocks.oc.curve: iec_inverse
      relay.blocks.oc.tms: 0.05
      expect.0.rises.near: {curve: iec_inverse, pickup: 1 A, tms: 0.05, current: ia.rms}
    - name: iec_very_inverse
      relay.blocks.oc.curve: iec_very_inverse
      relay.blocks.oc.tms: 0.04
      expect.0.rises.near: {curve: iec_very_inverse, pickup: 1 A, tms: 0.04, current: ia.rms}
    - name: iec_extremely_inverse
      relay.blocks.oc.curve: iec_extremely_inverse
      relay.blocks.oc.tms: 0.025
      expect.0.rises.near: {curve: iec_extremely_inverse, pickup: 1 A, tms: 0.025, current: ia.rms}
    - name: iec_long_time_inverse
      relay.blocks.oc.curve: iec_long_time_inverse
      relay.blocks.oc.tms: 0.005
      expect.0.rises.near: {curve: iec_long_time_inverse, pickup: 1 A, tms: 0.005, current: ia.rms}
    - name: ieee_moderately_inverse
      relay.blocks.oc.curve: ieee_moderately_inverse
      relay.blocks.oc.tms: 0.15
      expect.0.rises.near: {curve: ieee_moderately_inverse, pickup: 1 A, tms: 0.15, current: ia.rms}
    - name: ieee_very_inverse
      relay.blocks.oc.curve: ieee_very_inverse
      relay.blocks.oc.tms: 0.1
      expect.0.rises.near: {curve: ieee_very_inverse, pickup: 1 A, tms: 0.1, current: ia.rms}
    - name: ieee_extremely_inverse
      relay.blocks.oc.curve: ieee_extremely_inverse
      relay.blocks.oc.tms: 0.07
      expect.0.rises.near: {curve: ieee_extremely_inverse, pickup: 1 A, tms: 0.07, current: ia.rms}
