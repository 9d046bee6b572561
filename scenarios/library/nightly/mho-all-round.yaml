description: >
  Searches along rays from the origin find a mho circle. At an angle φ from its diameter, it reaches
  10 ohm·cos φ. The limit is a data sheet's 5 %.
include: _impedance-shots.yaml

relay:
  blocks:
    zone: {algorithm: mho, u: u, i: i, reach: 10 ohm, angle: 75 deg, delay: 25 ms}

sweep:
  ray:
    - {name: 5 deg, source.states.1.ia.angle: -5 deg, search.near: 6.84 V}
    - {name: 20 deg, source.states.1.ia.angle: -20 deg, search.near: 11.47 V}
    - {name: 35 deg, source.states.1.ia.angle: -35 deg, search.near: 15.32 V}
    - {name: 55 deg, source.states.1.ia.angle: -55 deg, search.near: 18.79 V}
    - {name: 75 deg, source.states.1.ia.angle: -75 deg, search.near: 20 V}
    - {name: 95 deg, source.states.1.ia.angle: -95 deg, search.near: 18.79 V}
    - {name: 115 deg, source.states.1.ia.angle: -115 deg, search.near: 15.32 V}
    - {name: 130 deg, source.states.1.ia.angle: -130 deg, search.near: 11.47 V}
    - {name: 145 deg, source.states.1.ia.angle: -145 deg, search.near: 6.84 V}
