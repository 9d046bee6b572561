# A virtual bench: emulated generators, and the real firmware built for this PC.
# For a real one, run `relaybench init --board launchpad` in another folder.
format: 1
simulate:
  generators: [keysight, keysight, keysight, keysight]
  # faults: [{input: 1, gain: 1.03}]    # see how a fault of the wiring is reported
