# Zone 1 reaches 80 % of the line, and zone 2 reaches 120 % after 150 ms. Either trips all poles.
frequency: 50 Hz

source:
  model: line_fault
  fault: {type: BC, at: 40 ms}
  breaker: {trip: [zone1.trip, zone2.trip], time: 40 ms}

relay:
  samples_per_cycle: 24
  blocks:
    u: {algorithm: fourier_dc_compensated, x: ub - uc}
    i: {algorithm: fourier_dc_compensated, x: ib - ic}
    live: {algorithm: overcurrent, x: i.rms, pickup: 3 A}
    zone1: {algorithm: mho, u: u, i: i, reach: 8 ohm, angle: 84 deg, enable: live.trip}
    zone2:
      {algorithm: mho, u: u, i: i, reach: 12 ohm, angle: 84 deg, delay: 150 ms, enable: live.trip}
