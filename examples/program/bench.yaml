simulate: {}
relay:
  program:
    build: [cc, -O2, -o, relay, relay.c, -lm]
    command: [./relay]
    sample_rate: 1200 Hz
    adc_bits: 12
    adc_reference: 3.3 V
  inputs:
    ia: {input: 1, zero: 1.65 V, per_volt: 20 A}
    ib: {input: 2, zero: 1.65 V, per_volt: 20 A}
    ic: {input: 3, zero: 1.65 V, per_volt: 20 A}
  contacts:
    trip: {input: 1}
    start: {input: 2}
  text:
    outputs:
      current: {match: 'Ib=(\S+)', scale: 1 A}
      logged: {match: 51 operated}
