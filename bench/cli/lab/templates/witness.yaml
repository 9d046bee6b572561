# Any relay with low-level inputs and a trip contact, watched by a board with the relaybench firmware.
# Run `relaybench doctor --bench bench.yaml` before the first run, and after any rewiring.
format: 1

generators: $generators    # VISA resources; the first triggers the others

witness:
  port: $port
  safe_range: {low: 0 V, high: 3.0 V}    # at its pins; 'gain' states a divider before them

relay:
  safe_range: {low: 0 V, high: 3.0 V}    # what your relay's inputs can take
  inputs:
    ia: {input: 1, zero: 1.5 V, per_volt: 10 A}    # also wired to the witness's input 1
  contacts:
    trip: {input: 8}                     # the witness's input; high while it is operated
