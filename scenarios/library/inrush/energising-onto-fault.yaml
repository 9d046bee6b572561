description: >
  A transformer is energised onto a fault of 5 A. The fault current fills the inrush's gaps and
  dilutes its second harmonic, and both restraints let go within 35 ms.
tags: [inrush]
include: [_restraints.yaml, _both-trip.yaml]

source: {model: inrush, duration: 120 ms, at: 20 ms, fault: {rms: 5 A}}
