# An Arduino sketch, run unchanged on this PC. For an ESP32: adc_bits 12, adc_reference 3.3 V.
format: 1
simulate: {}
relay:
  program: {sketch: $sketch, adc_bits: 10, adc_reference: 5 V}
  inputs:
    # A0 is input 1. An ACS712-20A stands at 2.5 V, and moves by 100 mV for each ampere.
    ia: {input: 1, zero: 2.5 V, per_volt: 10 A}
  contacts:
    trip: {pin: 8}    # add 'invert: true' if the pin goes LOW to trip
  # text:
  #   outputs:
  #     current: {match: 'I = (\S+)', scale: 1 A}
