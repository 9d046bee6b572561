"""The copper that the virtual bench lacks: wires, an RC filter and an imperfect ADC."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.benchfile.simulation import ADC_REFERENCE, InputFault, Simulation
from dut.simulation import ADC_BITS, ADC_INPUTS
from instruments.emulators import OutputState
from reference import Samples

_FORGOTTEN = 12  # time constants after which a step of full scale is under a tenth of a code
_PIECE = 1024  # samples at a time, each with all the points that it remembers
_MAINS_WANDER = 0.1  # Hz
_CLOCK_WANDER = 5e-6  # a plain crystal, some degrees warmer or colder
_LEAST_SPIKE = 0.4  # of the largest


class SignalPath(NamedTuple):
    """A pin sees `gain` * (its generator's volts) + `offset`, and the ADC spans `reference`."""

    gain: float = 1.0
    offset: float = 0.0
    reference: float = ADC_REFERENCE


_DIRECT = SignalPath()


class Mains(NamedTuple):
    """During one shot. `phase` is at its first sample."""

    hertz: float
    phase: float


@dataclass(frozen=True)
class _Input:
    """`hum` has the phasors of the mains and of its third harmonic, in peak volts. `crosstalk` is
    the share that it takes of the inputs below and above."""

    wire: int
    gain: float
    offset: float
    skew: float
    time_constant: float
    noise: float
    bow: float
    hum: tuple[complex, complex]
    crosstalk: tuple[float, float]
    spikes: float
    fault: InputFault


class FrontEndModel:
    """Its errors are drawn once from the seed, as a real board's are fixed when it is built.

    On another `night` it has the same parts, with other hum, and clocks that have wandered.
    """

    def __init__(
        self,
        settings: Simulation,
        cutoff: float,
        seed: int,
        path: SignalPath = _DIRECT,
        night: int = 0,
    ) -> None:
        self._path = path
        self._within = within = settings.tolerances
        draw, lab, tonight = (
            np.random.default_rng([seed, *stream]).uniform for stream in ([0], [2], [3, night])
        )

        def wandered(error: float, tolerance: float) -> float:
            moved = error + bool(night) * tonight(-_CLOCK_WANDER, _CLOCK_WANDER)
            return min(max(moved, -tolerance), tolerance)

        self._clock = 1 + wandered(draw(-within.clock, within.clock), within.clock)
        self._clock += settings.clock_error
        self._mains_hertz = 50 if lab() < 0.5 else 60
        between = within.crosstalk * lab(0.5, 1, ADC_INPUTS + 1)
        self._generator_clocks = [
            1 + wandered(within.generator_clock * lab(-1, 1), within.generator_clock) + error
            for _, error in zip_longest(
                settings.generators, settings.generator_clock_errors, fillvalue=0.0
            )
        ]
        faults = {fault.input: fault for fault in settings.faults}
        self._inputs = []
        for number in range(1, ADC_INPUTS + 1):
            fault = faults.get(number, InputFault.model_construct(input=number))
            hum, third = _stated(fault.hum, within.hum * tonight(0.5, 1)), tonight(0.1, 0.5)
            peak = hum * math.sqrt(2 / (1 + third**2))
            below, above = (_stated(fault.crosstalk, between[n]) for n in (number - 1, number))
            self._inputs.append(
                _Input(
                    wire=number if fault.wire is None else fault.wire,
                    gain=(1 + draw(-within.gain, within.gain)) * fault.gain,
                    offset=draw(-within.offset, within.offset) + fault.offset,
                    skew=draw(-within.skew, within.skew) + fault.skew,
                    time_constant=(1 + draw(-within.cutoff, within.cutoff)) / (math.tau * cutoff),
                    noise=math.hypot(within.noise * draw(0.5, 1), fault.noise),
                    bow=draw(-within.nonlinearity, within.nonlinearity),
                    hum=(
                        cmath.rect(peak, tonight(0, math.tau)),
                        cmath.rect(peak * third, tonight(0, math.tau)),
                    ),
                    crosstalk=(below, above),
                    spikes=_stated(fault.spikes, within.spikes),
                    fault=fault,
                )
            )

    def by_own_clock(self, unit: int, output: OutputState) -> OutputState:
        return replace(output, sample_rate=output.sample_rate * self._generator_clocks[unit])

    def mains(self, random: np.random.Generator) -> Mains:
        hertz = self._mains_hertz + random.uniform(-_MAINS_WANDER, _MAINS_WANDER)
        return Mains(hertz, random.uniform(0, math.tau))

    def convert(
        self,
        outputs: Mapping[int, OutputState],
        starts: Mapping[int, float],
        sample_rate: float,
        count: int,
        random: np.random.Generator,
        bits: int = ADC_BITS,
        mains: Mains | None = None,
    ) -> NDArray[np.uint16]:
        """Codes for every input. `outputs` has the wires that are on, and `starts` the time after
        the first sample at which each began to play, if it did. Two ADCs on the same wires are
        given the same `mains`."""
        mains = mains or self.mains(random)
        times = np.arange(count) / (sample_rate * self._clock)
        times += random.normal(0, self._within.jitter, count)
        first = np.exp(1j * (math.tau * mains.hertz * times + mains.phase))
        third = first * first * first
        rests, swings = {}, {}
        for row, channel in enumerate(self._inputs):
            if (output := outputs.get(channel.wire)) is None:
                continue  # an open input is pulled down
            rests[row] = output.rest
            if channel.wire in starts:
                elapsed = times - starts[channel.wire] - channel.skew
                swings[row] = _through_filter(output, elapsed, channel.time_constant) - output.rest
            else:
                swings[row] = np.zeros(count)
        codes = np.zeros((ADC_INPUTS, count), dtype=np.uint16)
        for row, rest in rests.items():
            channel = self._inputs[row]
            below, above = channel.crosstalk
            leaked = below * swings.get(row - 1, 0.0) + above * swings.get(row + 1, 0.0)
            hum = (channel.hum[0] * first + channel.hum[1] * third).real
            pin = _at_pin(rest + swings[row] + leaked, hum, channel, self._path)
            codes[row] = self._digitise(pin / self._path.reference, channel, bits, random)
        return codes

    def _digitise(
        self, share: Samples, channel: _Input, bits: int, random: np.random.Generator
    ) -> NDArray[np.uint16]:
        """Its flaws are in codes of our own ADC, and so the same share of any other's range."""
        level = share * 2**ADC_BITS + channel.bow * np.sin(2 * math.tau * share)
        level += random.normal(0, channel.noise, len(level))
        (struck,) = (random.random(len(level)) < channel.spikes).nonzero()
        if len(struck):
            sizes = self._within.spike_size * random.uniform(_LEAST_SPIKE, 1, len(struck))
            level[struck] += np.where(random.random(len(struck)) < 0.5, sizes, -sizes)
        level *= 2.0 ** (bits - ADC_BITS)
        codes: NDArray[np.uint16] = np.rint(level).clip(0.0, 2.0**bits - 1).astype(np.uint16)
        if channel.fault.stuck_bit is not None:
            codes |= 1 << channel.fault.stuck_bit
        return codes


def _stated(fault: float | None, drawn: float) -> float:
    return drawn if fault is None else fault


def _through_filter(output: OutputState, elapsed: Samples, time_constant: float) -> Samples:
    """The exact response of an RC filter to the generator's stairs or straight lines."""
    position = elapsed * output.sample_rate
    latest = np.floor(position).astype(np.int64)
    fraction = position - latest
    tau = time_constant * output.sample_rate
    weights = _weights(tau, output.stairs)
    volts = np.empty(len(elapsed))
    for first in range(0, len(elapsed), _PIECE):
        part = slice(first, first + _PIECE)
        points = _windows(output, latest[part] + 2 - len(weights), len(weights))
        held, following = points[:, -2], points[:, -1]
        volts[part] = held + np.exp(fraction[part] / -tau) * (points @ weights)
        if not output.stairs:
            volts[part] += (following - held) * (fraction[part] - tau)
    return volts


@lru_cache(maxsize=64)
def _weights(tau: float, stairs: bool) -> Samples:
    """For each point that the filter remembers, oldest first, and the one that follows."""
    # How much of each earlier point is still to die away, as of the latest one.
    kept = np.append(np.exp(-np.arange(math.ceil(_FORGOTTEN * tau) + 1) / tau), 0)
    by_rise = np.diff(kept, prepend=0)
    weights = np.append(0, -by_rise) if stairs else tau * np.diff(by_rise, prepend=0, append=0)
    return weights[::-1].copy()


def _windows(output: OutputState, firsts: NDArray[np.int64], width: int) -> Samples:
    """A row of the output's points from each of `firsts` on."""
    begin, end = int(firsts.min()), int(firsts.max()) + width
    points = output.volts.take(np.arange(begin, end), mode="wrap" if output.repeats else "clip")
    return np.lib.stride_tricks.sliding_window_view(points, width)[firsts - begin]


def _at_pin(volts: Samples, hum: Samples, channel: _Input, path: SignalPath) -> Samples:
    middle = path.reference / 2
    pin = middle + (path.gain * volts + path.offset - middle) * channel.gain + channel.offset + hum
    return pin if channel.fault.clip is None else np.minimum(pin, channel.fault.clip)
