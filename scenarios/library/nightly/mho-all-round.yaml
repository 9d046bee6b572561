description: >
  Searches along rays from the origin find a mho circle. At an angle φ from its diameter, it reaches
  10 ohm·cos φ. The limit is a data sheet's 5 %.
include: _impedance-shots.yaml

relay:
  blocks:
    zone: {algorithm: mho, u: u, i: i, reach: 10 ohm, angle: 75 deg, delay: 25 ms}

sweep:
  ray:
    - {name: 15 deg, source.states.1.ia.angle: -15 deg, search.near: 10 V}
    - {name: 30 deg, source.states.1.ia.angle: -30 deg, search.near: 14.14 V}
    - {name: 45 deg, source.states.1.ia.angle: -45 deg, search.near: 17.32 V}
    - {name: 60 deg, source.states.1.ia.angle: -60 deg, search.near: 19.32 V}
    - {name: 75 deg, source.states.1.ia.angle: -75 deg, search.near: 20 V}
    - {name: 90 deg, source.states.1.ia.angle: -90 deg, search.near: 19.32 V}
    - {name: 105 deg, source.states.1.ia.angle: -105 deg, search.near: 17.32 V}
    - {name: 120 deg, source.states.1.ia.angle: -120 deg, search.near: 14.14 V}
    - {name: 135 deg, source.states.1.ia.angle: -135 deg, search.near: 10 V}
