description: The start contact closes above 2 A.
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 40 ms, ia: 0}
    - {duration: 100 ms, ia: 2 A}
relay:
  outputs: {start: decision}
search:
  {vary: source.states.1.ia, from: 1 A, to: 3 A, output: start, operates: above, near: 2 A, within: 5 %}
