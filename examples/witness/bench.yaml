# The relay has no serial port. A LaunchPad with the relaybench firmware sees its wires and contact.
generators: [TCPIP::first-generator::INSTR, TCPIP::second-generator::INSTR]
witness:
  port: /dev/ttyUSB0
  gain: 0.909    # a divider of 1 kilohm over 10 kilohm brings 3.3 V down to its 3.0 V
relay:
  safe_range: {low: 0 V, high: 3.3 V}
  inputs:
    ia: {input: 1, zero: 1.65 V, per_volt: 20 A}
    ib: {input: 2, zero: 1.65 V, per_volt: 20 A}
    ic: {input: 3, zero: 1.65 V, per_volt: 20 A}
  contacts:
    trip: {input: 8}
