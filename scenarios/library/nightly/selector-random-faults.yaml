description: >
  The phase selector names faults of any type, angle and place, through up to 15 ohm, a little off
  nominal frequency, and at any even number of samples a cycle.
tags: [nightly, selector]
include: ../fault/_selector.yaml

relay:
  blocks:
    selector: {pickup: 0.3 A}

sweep:
  shot:
    random: 120
    source.fault.type: [AG, BG, CG, AB, BC, CA, ABG, BCG, CAG, ABC]
    source.fault.angle: {from: 0 deg, to: 360 deg}
    source.fault.location: {from: 5 %, to: 90 %}
    source.fault.resistance: {from: 0 ohm, to: 15 ohm}
    source.frequency: {from: 49.7 Hz, to: 50.3 Hz}
    relay.samples_per_cycle: {from: 12, to: 64, step: 2}
