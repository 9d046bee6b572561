"""What the phasor blocks share. A phasor's error is a disc: one radius for re, im and rms."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reference.algorithm import (
    BlockError,
    Caution,
    Input,
    Output,
    Sampling,
    Setting,
    Settings,
    Traces,
)
from reference.trace import ROUNDING, Bare, Samples, Trace
from reference.windows import UNDERFLOW, bounded, convolve, delay, finite_bound, fir_bound, widened

Complexes = NDArray[np.complex128]

SAMPLES = (Input("x"),)
HARMONIC = Setting("harmonic", "The harmonic to report.", "integer", default=1, minimum=1)

TURN_ROUNDINGS = 6
"""A product with a tabled unit vector: 2√2 for the table's entries and √5 for the product."""

_ARCTANGENT_DEGREES = 5e-5


def phasor_outputs(prefix: str = "") -> tuple[Output, ...]:
    parts = (Output(prefix + part) for part in ("re", "im", "rms"))
    return (*parts, Output(prefix + "angle", "angle", "deg"))


@dataclass(frozen=True)
class Phasor:
    """Complex samples, and how far from each a float32 result may lie."""

    value: Complexes
    radius: Samples

    @classmethod
    def read(cls, inputs: Traces, name: str) -> Phasor:
        re, im = inputs[f"{name}.re"], inputs[f"{name}.im"]
        value = re.value + 1j * im.value
        if isinstance(re, Bare):
            return BarePhasor.of(value)
        return cls(value, np.sqrt(finite_bound(re) ** 2 + finite_bound(im) ** 2))

    @property
    def reach(self) -> Samples:
        """The largest magnitude that the float32 result may have."""
        return np.abs(self.value) + self.radius

    @property
    def rms(self) -> Trace:
        size = np.abs(self.value)
        if isinstance(self, BarePhasor):
            return Bare.of(size)
        return bounded(size, self.radius + 3 * ROUNDING * (size + self.radius))

    def turned_back(self, harmonic: int, sampling: Sampling) -> Phasor:
        """From a phasor valid at the newest sample to one referred to the first."""
        value = self.value * backward_turns(len(self.value), harmonic, sampling)
        if isinstance(self, BarePhasor):
            return BarePhasor(value, self.radius)
        return Phasor(value, self.radius + TURN_ROUNDINGS * ROUNDING * self.reach)

    def traces(self, prefix: str = "") -> dict[str, Trace]:
        real, imaginary, rms = self.value.real, self.value.imag, self.rms
        degrees = np.arctan2(imaginary, real) * (180 / np.pi)
        if isinstance(self, BarePhasor):
            return _named(prefix, Bare.of(real), Bare.of(imaginary), rms, Bare.of(degrees))
        bound, swing = widened(self.radius), np.full(len(real), np.inf)
        # The angle moves by asin(radius/size), which is less than radius/(size − radius).
        clearance = rms.value - self.radius
        np.divide(self.radius, clearance, out=swing, where=clearance > self.radius + UNDERFLOW)
        angle = Trace.within(degrees, swing * (180 / np.pi) + _ARCTANGENT_DEGREES)
        return _named(prefix, Trace.within(real, bound), Trace.within(imaginary, bound), rms, angle)


class BarePhasor(Phasor):
    """The phasor of a `Bare` trace. Its radius is not worked out."""

    @classmethod
    def of(cls, value: Complexes) -> BarePhasor:
        return cls(value, np.zeros(len(value)))


def _named(prefix: str, re: Trace, im: Trace, rms: Trace, angle: Trace) -> dict[str, Trace]:
    return {prefix + "re": re, prefix + "im": im, prefix + "rms": rms, prefix + "angle": angle}


def turns(steps: NDArray[np.int64], samples_per_cycle: int) -> Complexes:
    """e^(jθ·steps)."""
    return np.asarray(np.exp(2j * np.pi / samples_per_cycle * (steps % samples_per_cycle)))


@lru_cache(maxsize=64)
def cycle_of_turns(harmonic: int, samples_per_cycle: int) -> Complexes:
    return turns(harmonic * np.arange(samples_per_cycle), samples_per_cycle)


def backward_turns(count: int, harmonic: int, sampling: Sampling) -> Complexes:
    """e^(−jhθk), as accurate after an hour as in the first cycle."""
    cycle = sampling.samples_per_cycle
    return cycle_of_turns(-harmonic, cycle)[None].repeat(count // cycle + 1, 0).ravel()[:count]


def convolve_complex(samples: Samples, taps: Complexes) -> Complexes:
    result = np.empty(len(samples), np.complex128)
    result.real = convolve(samples, taps.real)
    result.imag = convolve(samples, taps.imag)
    return result


def phasor_fir(
    x: Trace, taps: Complexes, harmonic: int, sampling: Sampling, tap_error: float = 0.0
) -> Phasor:
    """e^(−jhθk)·Σ taps[i]·x[k − i]."""
    value = convolve_complex(x.value, taps)
    if isinstance(x, Bare):
        return BarePhasor.of(value).turned_back(harmonic, sampling)
    return Phasor(value, fir_bound(x, np.abs(taps), tap_error)).turned_back(harmonic, sampling)


def remove_decay(estimate: Phasor, change: Phasor, harmonic: int, sampling: Sampling) -> Phasor:
    """P0 − D1·w/(r − w), from P2 = `estimate` and D2 = `change`, as P2 − D2 − D1·r/(r − w).

    D2 comes from the samples, since P2 − P1 would cancel most of its digits. The bound takes r
    over all that the discs of D1 and D2 allow, which is 0 to 1 where D1 vanishes; the correction
    vanishes with it, so every sample can be judged.
    """
    w = np.exp(1j * harmonic * sampling.theta)
    earlier = delay(change.value, 1)
    size = np.abs(earlier)
    ratio = np.divide(change.value, earlier, out=np.zeros_like(earlier), where=size > 1e-100)
    unheld = (w * ratio).real
    decay = unheld.clip(0.0, 1.0)
    value = estimate.value - change.value - earlier * (decay / (decay - w))
    if isinstance(estimate, BarePhasor):
        return BarePhasor.of(value)

    earlier_radius = delay(change.radius, 1)
    ratio_size, clearance = np.abs(ratio), size - earlier_radius
    doubt = np.full_like(size, np.inf)
    moved = change.radius + ratio_size * earlier_radius
    np.divide(moved, clearance, out=doubt, where=clearance > 1e-18)
    doubt += 12 * ROUNDING * (ratio_size + doubt)
    least, most = (unheld - doubt).clip(0.0, 1.0), (unheld + doubt).clip(0.0, 1.0)
    gap_squared = (np.minimum(np.maximum(least, w.real), most) - w.real) ** 2 + w.imag**2
    largest_factor = 1 / abs(1 - w)
    factor_error = np.minimum(
        np.maximum(most - decay, decay - least) / gap_squared, 2 * largest_factor
    )
    correction = largest_factor * (size + earlier_radius)
    rounding = 2 * (estimate.reach + change.reach) + (10 + 3 / abs(w.imag)) * correction
    inherited = estimate.radius + change.radius + largest_factor * earlier_radius
    return Phasor(value, inherited + size * factor_error + ROUNDING * rounding)


def require_below_nyquist(key: str | None, harmonic: int, sampling: Sampling) -> None:
    if 2 * harmonic >= sampling.samples_per_cycle:
        raise BlockError(
            key,
            f"harmonic {harmonic} needs more than {2 * harmonic} samples a cycle, "
            f"not {sampling.samples_per_cycle}",
        )


def check_harmonic(settings: Settings, sampling: Sampling) -> list[Caution]:
    """For the setting `harmonic`, or the fundamental in a block that has none."""
    key = "harmonic" if "harmonic" in settings else None
    require_below_nyquist(key, settings.get("harmonic", 1), sampling)
    return []
