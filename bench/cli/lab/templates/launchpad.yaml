# A TI LAUNCHXL-F28379D with the relaybench firmware.
# Run `relaybench doctor --bench bench.yaml` before the first run, and after any rewiring.
# Clamp each input with Schottky diodes, and power the board before the generators.
format: 1

generators: $generators    # VISA resources; the first triggers the others

relay:
  port: $port
  baud: 1000000
  # stop_bits: 2    # if the board counts receive errors, or never answers
  safe_range: {low: 0 V, high: 3.0 V}    # the ADC's reference is 3.0 V, not 3.3 V

# The generators' channels go to ADC inputs 1, 2, 3 ... in order. To wire them otherwise:
# wires:
#   - {generator: 1, channel: 1, input: 1}
#   - {generator: 1, channel: 2, input: 4}

front_end:
  cutoff: 10 kHz    # 1 kilohm in series and 15 nF to ground at each pin; remove if there is none
