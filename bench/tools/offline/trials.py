"""What a block trades, measured by running its reference on test signals.

An error is that of the reading's magnitude, as a share of the true one: the worst over the
signal's phases, once the window is full.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bench.tools.offline.meters import TIME_CONSTANT, Complexes, Meter
from reference import Samples, Sampling, three_digits

SETTLED = 0.01
NOISE = 0.001
HARMONIC_SHARE = 0.1
HIGHEST_HARMONIC = 5
INTERHARMONIC_SHARE = 0.02
OFF_NOMINAL = 0.02

_PHASES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_ONE_PHASE = np.zeros(1)
_NOISE_SAMPLES = 16384


def window_samples(meter: Meter) -> float:
    return meter.window


def multiplications(meter: Meter) -> float:
    """As the catalogue counts them, with those of any phasors that feed the block."""
    return sum(
        count(block.settings, meter.chain.sampling)
        if (count := block.algorithm.multiplications)
        else math.nan
        for block in meter.chain.blocks
    )


def switch_on(meter: Meter) -> Samples:
    """For each sample of a new sine, how far the reading may still be from its steady one."""
    cycles = meter.lead // meter.chain.sampling.samples_per_cycle + 1
    steady = meter.sine(meter.harmonic, _PHASES, cycles)
    switched = steady * (np.arange(steady.shape[1]) >= meter.lead)
    gap = np.abs(np.abs(meter.read(switched)) - np.abs(meter.read(steady)))
    return np.asarray(gap.max(axis=0) / meter.ideal)


def settling_time(meter: Meter) -> float:
    """The sine may begin just after a sample, so the first settled sample counts in full."""
    gap = switch_on(meter)
    if not gap[-1] <= SETTLED:
        return math.nan
    unsettled = np.flatnonzero(gap > SETTLED)
    return (int(unsettled[-1]) + 2 if len(unsettled) else 1) / meter.chain.sampling.rate


def noise_gain(meter: Meter) -> float:
    """The noise is one period of a flat spectrum, so that a linear block's figure is exact."""
    cycles = _NOISE_SAMPLES // meter.chain.sampling.samples_per_cycle
    wanted = meter.sine(meter.harmonic, _ONE_PHASE, cycles)
    spectrum = np.fft.fft(np.random.default_rng(0).normal(size=wanted.shape[1] - meter.lead))
    period = np.fft.ifft(spectrum / np.abs(spectrum), norm="ortho").real
    noise = NOISE * np.concatenate([period[-meter.lead :], period])
    moved = meter.read(wanted, noise) - meter.read(wanted)
    return float(np.sqrt(np.mean(np.abs(moved) ** 2))) / NOISE


def clean_error(meter: Meter) -> float:
    within_a_sample = _PHASES * meter.harmonic / meter.chain.sampling.samples_per_cycle
    return _worst(meter, meter.read(meter.sine(meter.harmonic, within_a_sample, 1)))


def dc_error(meter: Meter, time_constant: float = TIME_CONSTANT) -> float:
    """On a fully offset current, once the block has forgotten what came before."""
    sampling = meter.chain.sampling
    wanted = -meter.sine(meter.harmonic, _ONE_PHASE, meter.lead // sampling.samples_per_cycle + 3)
    steps = np.arange(wanted.shape[1]) - meter.lead
    offset = math.sqrt(2) * np.exp(-np.abs(steps) / (sampling.rate * time_constant))
    readings = meter.read(wanted * (steps >= 0), offset * (steps >= 0), 1.0, time_constant)
    return _worst(meter, readings[:, meter.reach - 1 :])


def harmonic_error(meter: Meter) -> float:
    highest = min(HIGHEST_HARMONIC, meter.chain.sampling.samples_per_cycle // 2)
    orders = [order for order in range(1, highest + 1) if order != meter.harmonic]
    return max(_tone_error(meter, order, HARMONIC_SHARE) for order in orders)


def interharmonic_order(sampling: Sampling) -> float:
    """10.5, or the highest half order below half the sample rate."""
    return min(10, sampling.samples_per_cycle // 2 - 1) + 0.5


def interharmonic_error(meter: Meter) -> float:
    return _tone_error(meter, interharmonic_order(meter.chain.sampling), INTERHARMONIC_SHARE)


def error_at_speed(meter: Meter, speed: float) -> float:
    """`speed` is the frequency over the nominal one."""
    return _worst(meter, meter.read(meter.sine(speed * meter.harmonic, _PHASES, 1), speed=speed))


def off_nominal_error(meter: Meter) -> float:
    return max(error_at_speed(meter, 1 + sign * OFF_NOMINAL) for sign in (-1, 1))


def response(meter: Meter, order: float) -> float:
    """The gain for a tone at this multiple of the nominal frequency, at its worst phase."""
    return meter.gain(meter.sine(order, _PHASES[: len(_PHASES) // 2], 1))


def _tone_error(meter: Meter, order: float, share: float) -> float:
    tone = share * meter.sine(order, _PHASES, 2).real
    return _worst(meter, meter.read(meter.sine(meter.harmonic, _ONE_PHASE, 2), tone))


def _worst(meter: Meter, readings: Complexes) -> float:
    return float(np.abs(np.abs(readings) / meter.ideal - 1).max())


@dataclass(frozen=True)
class Figure:
    """One column of the comparison. It is stored as `name`, in SI units or as a plain ratio,
    and shown as `scale` times that, in `unit`."""

    name: str
    heading: str
    unit: str
    scale: float
    trial: Callable[[Meter], float]
    needs_readings: bool = True

    def of(self, meter: Meter) -> float:
        """NaN where the figure does not apply."""
        return math.nan if self.needs_readings and meter.kind == "other" else self.trial(meter)

    def text(self, value: float) -> str:
        """Three digits. What float64 rounding leaves of an exact result reads 0."""
        shown = float(value * self.scale)
        if math.isnan(shown):
            return "-"
        whole = shown.is_integer() and shown < 1e6
        return f"{shown:.0f}" if whole else three_digits(shown if shown >= 1e-4 else 0)


COSTS = (
    Figure("window", "window", "samples", 1, window_samples, needs_readings=False),
    Figure("multiplications", "multiplies", "a sample", 1, multiplications, needs_readings=False),
    Figure("settling_time", "settling", "ms", 1e3, settling_time),
    Figure("noise_gain", "noise", "gain", 1, noise_gain),
)

ERRORS = (
    Figure("clean_error", "clean", "%", 100, clean_error),
    Figure("dc_error", "decaying DC", "%", 100, dc_error),
    Figure("harmonic_error", "harmonics", "%", 100, harmonic_error),
    Figure("interharmonic_error", "interharmonic", "%", 100, interharmonic_error),
    Figure("off_nominal_error", "off nominal", "%", 100, off_nominal_error),
)


def gains(sampling: Sampling) -> tuple[Figure, ...]:
    def at(order: float) -> Figure:
        hertz = f"{order * sampling.frequency:g}"
        return Figure(f"gain_at_{order:g}", hertz, "Hz", 1, lambda meter: response(meter, order))

    orders = (0, 0.5, 1, 1.5, 2, 3, 4, 5, 7)
    return tuple(at(order) for order in orders if 2 * order <= sampling.samples_per_cycle)
