# A board that prints a line now and then, such as: I = 1.02 A, or TRIP.
# With no witness, its times come from this PC's clock, and are known only roughly.
# Run `relaybench doctor --bench bench.yaml` before the first run, and after any rewiring.
format: 1

generators: $generators    # VISA resources; the first triggers the others

relay:
  port: $port
  baud: 115200
  safe_range: {low: 0 V, high: 3.3 V}    # what your board's inputs can take
  inputs:
    ia: {input: 1, zero: 1.65 V, per_volt: 10 A}
  text:
    outputs:
      trip: {match: TRIP}
      current: {match: 'I = (\S+) A', scale: 1 A}
  boot:
    await: ready                         # a line that it prints once it has started
    reset: {pulse: dtr}                  # or a command: {send: RESET, reply: OK}
