format: 1
simulate:
  generators: [keysight]
  faults: [{input: 1, gain: 1.03}]
limits: {noise: 2.5}
