simulate: {}
relay:
  program: {sketch: relay.ino, adc_bits: 10, adc_reference: 5 V}
  boot: {await: started}
  inputs:
    ua: {input: 1, zero: 2.5 V, per_volt: 200 V}
  contacts:
    trip: {pin: 4, invert: true}
  text:
    outputs:
      voltage: {match: 'U: (\S+)', scale: 1 V}
