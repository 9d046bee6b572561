description: >
  The board holds the most that it takes: 64 blocks with 320 outputs, whose windows fill over 64 kB.
  A measurement that is handed on through 35 of them is still right, and the last block trips on it.
tags: [capacity]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 40 ms, ia: 1 A}
    - {duration: 120 ms, ia: {rms: 4 A, angle: -60 deg}}

relay:
  samples_per_cycle: 12
  blocks:
    d1: {algorithm: difference, x: ia, lag: 361}
    d2: {algorithm: difference, x: ia, lag: 362}
    d3: {algorithm: difference, x: ia, lag: 363}
    d4: {algorithm: difference, x: ia, lag: 364}
    d5: {algorithm: difference, x: ia, lag: 365}
    d6: {algorithm: difference, x: ia, lag: 366}
    d7: {algorithm: difference, x: ia, lag: 367}
    d8: {algorithm: difference, x: ia, lag: 368}
    d9: {algorithm: difference, x: ia, lag: 369}
    d10: {algorithm: difference, x: ia, lag: 370}
    d11: {algorithm: difference, x: ia, lag: 371}
    d12: {algorithm: difference, x: ia, lag: 372}
    d13: {algorithm: difference, x: ia, lag: 373}
    d14: {algorithm: difference, x: ia, lag: 374}
    d15: {algorithm: difference, x: ia, lag: 375}
    d16: {algorithm: difference, x: ia, lag: 376}
    d17: {algorithm: difference, x: ia, lag: 377}
    d18: {algorithm: difference, x: ia, lag: 378}
    d19: {algorithm: difference, x: ia, lag: 379}
    d20: {algorithm: difference, x: ia, lag: 380}
    d21: {algorithm: difference, x: ia, lag: 381}
    d22: {algorithm: difference, x: ia, lag: 382}
    d23: {algorithm: difference, x: ia, lag: 383}
    d24: {algorithm: difference, x: ia, lag: 384}
    p: {algorithm: fourier_full, x: ia}
    q: {algorithm: fourier_full, x: ia}
    # The zero sequence of three equal phasors is that phasor again.
    s1: {algorithm: sequence, a: p, b: p, c: q}
    s2: {algorithm: sequence, a: s1.zero, b: p, c: q}
    s3: {algorithm: sequence, a: s2.zero, b: p, c: q}
    s4: {algorithm: sequence, a: s3.zero, b: p, c: q}
    s5: {algorithm: sequence, a: s4.zero, b: p, c: q}
    s6: {algorithm: sequence, a: s5.zero, b: p, c: q}
    s7: {algorithm: sequence, a: s6.zero, b: p, c: q}
    s8: {algorithm: sequence, a: s7.zero, b: p, c: q}
    s9: {algorithm: sequence, a: s8.zero, b: p, c: q}
    s10: {algorithm: sequence, a: s9.zero, b: p, c: q}
    s11: {algorithm: sequence, a: s10.zero, b: p, c: q}
    s12: {algorithm: sequence, a: s11.zero, b: p, c: q}
    s13: {algorithm: sequence, a: s12.zero, b: p, c: q}
    s14: {algorithm: sequence, a: s13.zero, b: p, c: q}
    s15: {algorithm: sequence, a: s14.zero, b: p, c: q}
    s16: {algorithm: sequence, a: s15.zero, b: p, c: q}
    s17: {algorithm: sequence, a: s16.zero, b: p, c: q}
    s18: {algorithm: sequence, a: s17.zero, b: p, c: q}
    s19: {algorithm: sequence, a: s18.zero, b: p, c: q}
    s20: {algorithm: sequence, a: s19.zero, b: p, c: q}
    s21: {algorithm: sequence, a: s20.zero, b: p, c: q}
    s22: {algorithm: sequence, a: s21.zero, b: p, c: q}
    # Each of these passes a steady magnitude as it is, a sample late.
    m1: {algorithm: lowpass_fir, x: s22.zero.rms, cutoff: 100 Hz, taps: 3}
    m2: {algorithm: lowpass_fir, x: m1.y, cutoff: 100 Hz, taps: 3}
    m3: {algorithm: lowpass_fir, x: m2.y, cutoff: 100 Hz, taps: 3}
    m4: {algorithm: lowpass_fir, x: m3.y, cutoff: 100 Hz, taps: 3}
    m5: {algorithm: lowpass_fir, x: m4.y, cutoff: 100 Hz, taps: 3}
    m6: {algorithm: lowpass_fir, x: m5.y, cutoff: 100 Hz, taps: 3}
    m7: {algorithm: lowpass_fir, x: m6.y, cutoff: 100 Hz, taps: 3}
    m8: {algorithm: lowpass_fir, x: m7.y, cutoff: 100 Hz, taps: 3}
    m9: {algorithm: lowpass_fir, x: m8.y, cutoff: 100 Hz, taps: 3}
    m10: {algorithm: lowpass_fir, x: m9.y, cutoff: 100 Hz, taps: 3}
    m11: {algorithm: lowpass_fir, x: m10.y, cutoff: 100 Hz, taps: 3}
    m12: {algorithm: lowpass_fir, x: m11.y, cutoff: 100 Hz, taps: 3}
    high: {algorithm: overcurrent, x: m12.y, pickup: 8 A}
    higher: {algorithm: overcurrent, x: m12.y, pickup: 12 A}
    highest: {algorithm: overcurrent, x: m12.y, pickup: 16 A}
    last: {algorithm: overcurrent, x: m12.y, pickup: 2.5 A, delay: 20 ms}

expect:
  - {output: m12.y, near: 4 A, within: 2 %, from: 85 ms}
  - {output: last.trip, rises: {after: 70 ms, before: 105 ms}}
