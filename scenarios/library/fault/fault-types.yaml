description: >
  The phase selector names each of the ten fault types within a cycle, keeps the name for 100 ms,
  and then lets it go.
tags: [fault, selector]
include: _selector.yaml

sweep:
  fault:
    - {name: AG, source.fault.type: AG, source.fault.angle: 0 deg}
    - {name: BG, source.fault.type: BG, source.fault.angle: 90 deg, relay.samples_per_cycle: 12}
    - {name: CG, source.fault.type: CG, source.fault.angle: 150 deg, frequency: 60 Hz}
    - {name: AB, source.fault.type: AB, source.fault.angle: 30 deg, relay.samples_per_cycle: 32}
    - {name: BC, source.fault.type: BC, source.fault.angle: 180 deg, frequency: 60 Hz}
    - {name: CA, source.fault.type: CA, source.fault.angle: 240 deg, source.fault.resistance: 10}
    - {name: ABG, source.fault.type: ABG, source.fault.angle: 300 deg, frequency: 60 Hz}
    - {name: BCG, source.fault.type: BCG, source.fault.angle: 60 deg, relay.samples_per_cycle: 48}
    - {name: CAG, source.fault.type: CAG, source.fault.angle: 120 deg, relay.samples_per_cycle: 18}
    - {name: ABC, source.fault.type: ABC, source.fault.angle: 210 deg}
