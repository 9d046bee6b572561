description: No zone trips for a resistive fault on the bus behind the relay.
tags: [fault, distance]
include: [_ground-loop.yaml, _zone-holds.yaml]

source:
  fault: {behind: true, resistance: 2 ohm}
