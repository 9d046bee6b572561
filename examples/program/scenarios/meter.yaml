description: Each printed current is the rms of the last cycle, with its offset and harmonics.
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 130 ms, ib: 1 A}
    - {duration: 200 ms, ib: {rms: 5 A, dc: 6 A, tau: 50 ms, harmonics: {5: 10 %}}}
relay:
  blocks:
    meter: {algorithm: true_rms, x: ib}
  outputs:
    current: {reference: meter.rms, within: 1 mA}
