# A relay that is a program on this PC, in any language. For each sample it reads a line of ADC
# codes, and answers with @ and the levels of its contacts.
format: 1
simulate: {}
relay:
  program:
    build: []                    # such as [cc, -O2, -o, relay, relay.c]
    command: [python, relay.py]
    sample_rate: 1000 Hz
    adc_bits: 12
    adc_reference: 3.3 V
  inputs:
    ia: {input: 1, zero: 1.65 V, per_volt: 10 A}
  contacts:
    trip: {input: 1}             # the first level after the @
