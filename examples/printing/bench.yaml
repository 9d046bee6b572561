generators: [TCPIP::my-generator::INSTR]
relay:
  port: /dev/ttyACM0
  baud: 115200
  safe_range: {low: 0 V, high: 5 V}
  inputs:
    ia: {input: 1, zero: 2.5 V, per_volt: 10 A}
  text:
    outputs:
      alarm: {match: OVERLOAD}
      current: {match: 'load (\S+) A', scale: 1 A}
  boot:
    await: monitor ready
    commands: [{send: LIMIT 5, reply: limit is 5}]
    reset: {send: CLEAR, reply: cleared}
