# A board that prints one line of numbers at each sample, such as: 1042,2051,0.998,0
# Run `relaybench doctor --bench bench.yaml` before the first run, and after any rewiring.
format: 1

generators: $generators    # VISA resources; the first triggers the others

relay:
  port: $port
  baud: 921600
  safe_range: {low: 0 V, high: 3.0 V}    # what your board's inputs can take
  text:
    sample_rate: 1600 Hz
    adc_bits: 12
    adc_reference: 3.3 V
    counter: 1                           # columns count from 1
    signals:
      ia: {column: 2, input: 1, zero: 2048, per_code: 20 mA}
    outputs: {phasor.rms: 3, oc.trip: 4}
