"""What an alignment finds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reference import Samples

Mask = NDArray[np.bool_]

SIGMAS = 5
"""A measurement is taken to lie within this many standard deviations of the truth."""

WORST_OVER_RMS = 4
"""One sample's limit over the noise limit: eight standard deviations of half the noise allowed."""


@dataclass(frozen=True)
class Measured:
    value: float
    uncertainty: float


@dataclass(frozen=True)
class WireFit:
    """Over the aligned samples, in codes from the wire's middle. `gain` is a ratio less 1.

    `skew` is the lag behind the first wire as the waveform starts. From then on it shrinks at the
    rate `clock`, which is how much faster this wire's generator runs than the first wire's.
    `hum` is rms, at its worst. `crosstalk` is the share that it takes of each neighbour, by signal.
    `residual` is what none of these explains, and `leeway` what timing alone can add to it.
    `spikes` marks the brief, small outliers in it.
    `by_marker` is `intended` placed by the marker alone, which no wrong wire can pull aside.
    """

    gain: Measured
    offset: Measured
    skew: Measured
    clock: Measured
    hum: Measured
    crosstalk: dict[str, Measured]
    captured: Samples
    intended: Samples
    by_marker: Samples
    residual: Samples
    leeway: Samples
    spikes: Mask
    has_marker: bool

    def excess(self, noise_limit: float) -> Samples:
        """Each sample's residual, as a share of what it is allowed. Spikes are judged apart."""
        return ~self.spikes * np.abs(self.residual) / (WORST_OVER_RMS * noise_limit + self.leeway)


@dataclass(frozen=True)
class Alignment:
    """`times` is every sample's scenario time, and `span` the samples that the waveform covers.

    `flawless` is what each wire would read at those times, with no error and no noise.
    `clock` is how much faster than it says the board samples, by the generators' clocks.
    """

    times: Samples
    flawless: Samples
    span: slice
    time_uncertainty: float
    trigger_delay: float
    clock: Measured
    wires: tuple[WireFit, ...]
