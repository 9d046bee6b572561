description: >
  Walsh rejects a constant with any number of terms, since only the first term sees it, and that
  has no part in the phasor. Seven terms see a sine as eight level steps, and read 5 % low. Four
  read 8/π² of it, and six swing between the two.
tags: [measuring]
frequency: 50 Hz

source:
  model: states
  states:
    - {duration: 40 ms, ia: {rms: 5 A, dc: 4 A}}

relay:
  samples_per_cycle: 64
  blocks:
    four: {algorithm: walsh, x: ia, terms: 4}
    six: {algorithm: walsh, x: ia, terms: 6}
    seven: {algorithm: walsh, x: ia, terms: 7}

expect:
  - {output: four.rms, near: 4.056 A, within: 1 %}
  - {output: six.rms, above: 4.01 A, below: 4.8 A}
  - {output: seven.rms, near: 4.752 A, within: 1 %}
