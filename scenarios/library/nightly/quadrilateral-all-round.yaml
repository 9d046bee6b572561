description: >
  Searches along rays from the origin find a quadrilateral's right side, at
  6 ohm·sin 75°/sin(75° − θ), and its top, at 8 ohm/sin θ. Turning 4 ohm finds its directional
  sides, at −15° and 115°. The limits are a data sheet's 5 % and 3°.
include: _impedance-shots.yaml

relay:
  blocks:
    z: {algorithm: impedance, u: u, i: i}
    zone:
      {algorithm: distance, r: z.r, x: z.x, reach: 8 ohm, resistance: 6 ohm, angle: 75 deg,
       delay: 25 ms}

sweep:
  ray:
    - name: lower side
      search:
        {vary: source.states.1.ia.angle, from: -5 deg, to: 40 deg, output: zone.trip,
         operates: below, near: 15 deg, within: 3 deg}
    - {name: -10 deg, source.states.1.ia.angle: 10 deg, search.near: 11.64 V}
    - {name: 15 deg, source.states.1.ia.angle: -15 deg, search.near: 13.38 V}
    - {name: 38 deg, source.states.1.ia.angle: -38 deg, search.near: 19.26 V}
    - {name: 52 deg, source.states.1.ia.angle: -52 deg, search.near: 20.3 V}
    - {name: 75 deg, source.states.1.ia.angle: -75 deg, search.near: 16.56 V}
    - {name: 95 deg, source.states.1.ia.angle: -95 deg, search.near: 16.06 V}
    - {name: 110 deg, source.states.1.ia.angle: -110 deg, search.near: 17.03 V}
    - name: left side
      search:
        {vary: source.states.1.ia.angle, from: -135 deg, to: -90 deg, output: zone.trip,
         operates: above, near: -115 deg, within: 3 deg}
