description: >
  Under uniform noise of 6.7 % of the peak, peak to peak, the least-squares and low-pass slopes
  keep the 141 degree gap and restrain. A plain difference loses the gap and trips.
tags: [inrush, weakness]
include: [_restraints.yaml, _gap-holds.yaml]

source: {model: inrush, duration: 200 ms, at: 20 ms, noise: {peak_to_peak: 6.7 %}}

relay:
  samples_per_cycle: 64
  blocks:
    by_lowpass: &restrained
      algorithm: transformer_differential
      i1: i1
      pickup: 0.3 A
      restraint: dead_angle
      method: lowpass
    by_difference: {<<: *restrained, method: difference}

expect:
  - {output: by_lowpass.trip, stays: false}
  - {output: by_difference.trip, rises: true}
