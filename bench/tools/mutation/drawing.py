"""Random blocks and signals, made from the catalogue alone: no scenario has a part in them."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dut import Channel, Setup, Stream
from dut.simulation import ADC_INPUTS
from reference import (
    ALGORITHMS,
    INPUT_UNIT,
    Algorithm,
    Block,
    BlockError,
    Chain,
    Input,
    Sampling,
    Setting,
    SettingValue,
)

Random = np.random.Generator

_SIGNALS = {
    "ia": "A",
    "ib": "A",
    "ic": "A",
    "ua": "V",
    "r": "ohm",
    "x": "ohm",
    "id": "A",
    "ub": "V",
}
_ZERO_CODE, _HIGHEST_CODE = 2048, 4095
_PEAK_CODES = 1000
_USUAL_RATES = (12, 16, 20, 24, 32, 32, 40, 48, 64, 80, 96)
_ATTEMPTS = 40
_SHARE_OF_DEFAULTS = 0.25
_LARGEST_WHOLE = 4096
_STRETCHES = 5
_LONG_TIMER, _LONG_STRETCH = (65_600, 66_000), 66_500  # samples
_LONG_STRIDE = 29


class Sketch:
    """A chain at a random sample rate and scale, to which random blocks are added. One that is
    `long_at` some samples a cycle has timers, and a steady stretch, of over 65,536 samples.
    Blocks that are given `in_full` have every input wired, and no setting left to its default."""

    def __init__(self, random: Random, long_at: int = 0, in_full: bool = False) -> None:
        self._random, self.long, self._in_full = random, bool(long_at), in_full
        usual = random.random() < 0.8
        per_cycle = int(random.choice(_USUAL_RATES) if usual else random.integers(12, 97))
        self._sampling = Sampling(long_at or per_cycle, float(random.choice([50, 60])))
        current, impedance = _between(random, 1e-4, 1e4), _between(random, 1e-4, 1e3)
        self._peaks = {"A": current, "V": current * impedance, "ohm": impedance}
        self.chain = Chain(self._sampling, _SIGNALS)

    def add(self, algorithm: Algorithm, extreme: tuple[Setting, float] | None = None) -> bool:
        """`extreme` takes one setting as near to that value as is valid. False if nothing fits."""
        unconnected = list(_SIGNALS)
        if self._random.random() < 0.3:
            self._random.shuffle(unconnected)
        inputs = {
            spec.name: self._source(spec, unconnected)
            for spec in algorithm.inputs
            if not spec.optional or self._in_full or self._random.random() < 0.6
        }
        peak = self._peaks.get(self.chain.input_unit(algorithm, inputs), 1.0)
        for _ in range(_ATTEMPTS):
            settings = {
                setting.name: self._value(setting, peak)
                for setting in algorithm.settings
                if setting.default is None
                or self._in_full
                or (self.long and setting.unit == "s")
                or self._random.random() >= _SHARE_OF_DEFAULTS
            }
            if block := self._try(algorithm, inputs, settings):
                if extreme:
                    settings = self._pushed(block, inputs, *extreme)
                self._append(algorithm, inputs, settings)
                return True
        return False

    @cached_property
    def setup(self) -> Setup:
        """Of the finished chain. Channels come in any order, on any inputs, and some are idle."""
        random = self._random
        signals = random.permutation(
            list(_SIGNALS) if random.random() < 0.3 else self.chain.used_signals
        )
        zeros = _ZERO_CODE + random.uniform(-40, 40, len(signals)) * (random.random() < 0.2)
        channels = tuple(
            Channel(str(name), int(number), float(zero), self._peaks[_SIGNALS[name]] / _PEAK_CODES)
            for name, number, zero in zip(
                signals, random.permutation(ADC_INPUTS), zeros, strict=False
            )
        )
        every = _LONG_STRIDE if self.long else 3 if random.random() < 0.1 else 1
        streams = (
            Stream(name) if name.endswith(".trip") else Stream(name, every, number % every)
            for number, name in enumerate(self.chain.outputs)
            if name.endswith(".trip") or not name.startswith("feed")
        )
        return Setup(self.chain, channels, tuple(streams))

    def codes(self) -> NDArray[np.uint16]:
        """A row for each channel of the setup. It may end anywhere in a cycle."""
        stretches = [self._stretch() for _ in range(_STRETCHES)]
        if self.long:
            stretches.insert(-1, self._steady())
        waves = np.hstack(stretches)[:, : -self._random.integers(1, 12)]
        rows = [list(_SIGNALS).index(channel.signal) for channel in self.setup.channels]
        codes = np.clip(np.rint(_ZERO_CODE + _PEAK_CODES * waves[rows]), 0, _HIGHEST_CODE)
        return np.asarray(codes, dtype=np.uint16)

    def _try(
        self, algorithm: Algorithm, inputs: Mapping[str, str], settings: Mapping[str, SettingValue]
    ) -> Block | None:
        scratch = Chain(self._sampling, _SIGNALS)
        scratch.outputs = dict(self.chain.outputs)
        try:
            block = scratch.add("trial", algorithm, inputs, settings)
        except BlockError:
            return None
        return None if any(caution.unfit_for_firmware for caution in block.cautions) else block

    def _pushed(
        self, block: Block, inputs: Mapping[str, str], setting: Setting, end: float
    ) -> dict[str, SettingValue]:
        """Where the end itself is not valid, a whole number gets as near as it can by bisection."""
        good, bad, value = block.settings[setting.name], end, end
        while True:
            if self._try(block.algorithm, inputs, {**block.settings, setting.name: value}):
                good = value
            else:
                bad = value
            if setting.kind != "integer" or abs(good - bad) <= 1:
                return {**block.settings, setting.name: good}
            value = (good + bad) // 2

    def _append(
        self,
        algorithm: Algorithm,
        inputs: Mapping[str, str],
        settings: Mapping[str, SettingValue],
        role: str = "block",
    ) -> str:
        return self.chain.add(f"{role}{len(self.chain.blocks)}", algorithm, inputs, settings).name

    def _source(self, spec: Input, unconnected: list[str]) -> str:
        if spec.kind == "decision":
            pickup = {"pickup": self._peaks["A"] * self._random.uniform(0.1, 0.6)}
            return self._append(ALGORITHMS["overcurrent"], {"x": "ic"}, pickup, "feed") + ".pickup"
        fitting = [
            name for name in (*unconnected, *_SIGNALS) if _SIGNALS[name] == (spec.unit or "A")
        ]
        signal = next(iter(fitting), "ia")
        if signal in unconnected:
            unconnected.remove(signal)
        if self._random.random() < 0.2:
            weights = self._random.uniform(0.1, 1, 3) * self._random.choice([-1, 1], 3)
            terms = (f"{w:+.3f}*{name}" for w, name in zip(weights, fitting, strict=False))
            signal = " ".join(terms).removeprefix("+") or signal
        if spec.kind == "phasor":
            return self._append(ALGORITHMS["fourier_full"], {"x": signal}, {}, "feed")
        return signal

    def _value(self, setting: Setting, peak: float) -> SettingValue:
        random, per_cycle = self._random, self._sampling.samples_per_cycle
        if setting.kind == "choice":
            return str(random.choice(setting.choices))
        if setting.kind == "flag":
            return bool(random.integers(2))
        if setting.kind == "complex":
            return complex(*random.uniform(-1, 1, 2))
        if setting.kind == "integer":
            lowest, highest = max(setting.minimum, 1), min(setting.maximum, 2 * per_cycle)
            return int(_between(random, lowest, max(lowest, highest) + 1))
        if setting.unit == "deg":
            return random.uniform(max(setting.minimum, -180), min(setting.maximum, 360))
        if setting.unit == "s" and self.long:
            return min(random.uniform(*_LONG_TIMER) / self._sampling.rate, setting.maximum)
        low, high = {
            INPUT_UNIT: (0.03 * peak, peak),
            "ohm": (0.1 * self._peaks["ohm"], 2 * self._peaks["ohm"]),
            "s": (0.5 / self._sampling.rate, 3 / self._sampling.frequency),
            "Hz": (0.2 * self._sampling.frequency, self._sampling.rate / 2),
        }.get(setting.unit, (0.01, 2))
        return min(max(_between(random, low, high), setting.minimum), setting.maximum)

    def _steady(self) -> NDArray[np.float64]:
        """A level above any pickup, with a small sine on it: delays run out, and so do holds."""
        turns = 2 * np.pi * np.arange(_LONG_STRETCH) / self._sampling.samples_per_cycle
        return 1.5 + 0.02 * np.cos(np.add.outer(self._random.uniform(0, 7, len(_SIGNALS)), turns))

    def _stretch(self) -> NDArray[np.float64]:
        """Whole cycles of every signal: silence, levels, noise, or three phases with a fault."""
        random, per_cycle = self._random, self._sampling.samples_per_cycle
        cycles = np.arange(per_cycle * random.integers(2, 5)) / per_cycle
        count, style = len(_SIGNALS), random.random()
        if style < 0.1:
            return np.zeros((count, len(cycles)))
        if style < 0.25:
            start, slope = random.uniform(-0.5, 1.5, (count, 2)).T
            return np.asarray(start[:, None] + np.outer(slope, cycles / 8), dtype=np.float64)
        if style < 0.3:
            return random.normal(0, 0.7, (count, len(cycles)))
        load = _between(random, 0.02, 1) * np.exp(-2j * np.pi * np.arange(count) / 3)
        fault = random.normal(0, 0.5, count) + 1j * random.normal(0, 0.5, count)
        fault *= random.random(count) < 0.6
        if random.random() < 0.3:
            fault[:3] = fault[3] * random.permutation([1, -1, 0])
        turns = 2 * np.pi * cycles * (1 if random.random() < 0.7 else random.uniform(0.9, 1.1))
        waves: NDArray[np.float64] = np.outer(load + fault, np.exp(1j * turns)).real
        if random.random() < 0.3:
            waves = np.maximum(waves - random.uniform(0, 0.6) * waves.max(1, keepdims=True), 0)
        if random.random() < 0.4:
            waves += np.outer(random.normal(0, 0.2, count), np.cos(random.integers(2, 8) * turns))
        if random.random() < 0.4:
            waves += np.outer(fault.imag, np.exp(-cycles / random.uniform(0.3, 5)))
        waves += random.normal(0, random.choice([0, 0.001, 0.02]), waves.shape)
        return waves * (4 if random.random() < 0.05 else 1)  # to both ends of the ADC's range


def ends_of_ranges(algorithm: Algorithm) -> Iterator[tuple[Setting, float]]:
    for setting in algorithm.settings:
        most = (
            min(setting.maximum, _LARGEST_WHOLE) if setting.kind == "integer" else setting.maximum
        )
        yield from ((setting, end) for end in (setting.minimum, most) if math.isfinite(end))


def _between(random: Random, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(low * (high / low) ** random.random())
