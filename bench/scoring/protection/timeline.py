"""A relay's outputs in scenario time."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from bench.scoring.firmware import wrap_degrees
from reference import Samples
from scenarios import Case


@dataclass(frozen=True)
class Timeline:
    """Outputs at every sample of a capture, in scenario time.

    `blur` is how far from its place an edge of the waveform may lie. A sample that near to the
    end of a window could belong to either side of it, and is left out. A change is seen
    within `period`.
    """

    case: Case
    times: Samples
    blur: float
    outputs: Mapping[str, Samples]
    period: float

    def output(self, name: str) -> Samples:
        """A phasor's parts are turned from the board's first sample to scenario time 0."""
        harmonic = self.case.nodes[name].harmonic
        if not harmonic:
            return self.outputs[name]
        cycles = np.arange(len(self.times)) / self.case.chain.sampling.samples_per_cycle
        turn = 360 * harmonic * (cycles - self.case.frequency * self.times)
        phasor, _, part = name.rpartition(".")
        if part == "angle":
            return wrap_degrees(self.outputs[name] + turn)
        value = self.outputs[f"{phasor}.re"] + 1j * self.outputs[f"{phasor}.im"]
        turned = value * np.exp(1j * np.radians(turn))
        return turned.real if part == "re" else turned.imag

    def shows_the_same(self, other: "Timeline", names: Iterable[str]) -> bool:
        return other.times is self.times and all(
            np.array_equal(self.outputs[name], other.outputs[name]) for name in names
        )

    def window(self, start: float, end: float) -> slice:
        for blur in (self.blur, 0, -self.blur):
            first, last = self.times.searchsorted([start + blur, end - blur]).tolist()
            if last > first:
                break
        return slice(first, last)

    def first_up(self, name: str) -> float | None:
        """When a decision is first up within the scenario, if it is."""
        window = self.window(0, self.case.duration)
        up = np.flatnonzero(self.output(name)[window])
        return float(self.times[window][up[0]]) if len(up) else None

    def true_value(self, target: float | str | None, times: Samples) -> Samples:
        if isinstance(target, str):
            return self.case.stimulus.truth(target, times)
        return np.full(len(times), target, dtype=np.float64)
