"""The copper that the virtual bench lacks: wires, an RC filter and an imperfect ADC."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.benchfile.simulation import ADC_REFERENCE, InputFault, Simulation
from dut.simulation import ADC_BITS, ADC_INPUTS
from instruments.emulators import OutputState
from reference import Samples

_FORGOTTEN = 12  # time constants after which a step of full scale is under a tenth of a code


class SignalPath(NamedTuple):
    """A pin sees `gain` * (its generator's volts) + `offset`, and the ADC spans `reference`."""

    gain: float = 1.0
    offset: float = 0.0
    reference: float = ADC_REFERENCE


_DIRECT = SignalPath()


@dataclass(frozen=True)
class _Input:
    wire: int
    gain: float
    offset: float
    skew: float
    time_constant: float
    noise: float
    bow: float
    fault: InputFault


class FrontEndModel:
    """Its errors are drawn once from the seed, as a real board's are fixed when it is built."""

    def __init__(
        self, settings: Simulation, cutoff: float, seed: int, path: SignalPath = _DIRECT
    ) -> None:
        self._path = path
        draw = np.random.default_rng([seed, 0]).uniform
        within = settings.tolerances
        self._clock = 1 + draw(-within.clock, within.clock) + settings.clock_error
        faults = {fault.input: fault for fault in settings.faults}
        self._inputs = []
        for number in range(1, ADC_INPUTS + 1):
            fault = faults.get(number, InputFault.model_construct(input=number))
            self._inputs.append(
                _Input(
                    wire=number if fault.wire is None else fault.wire,
                    gain=(1 + draw(-within.gain, within.gain)) * fault.gain,
                    offset=draw(-within.offset, within.offset) + fault.offset,
                    skew=draw(-within.skew, within.skew) + fault.skew,
                    time_constant=(1 + draw(-within.cutoff, within.cutoff)) / (math.tau * cutoff),
                    noise=math.hypot(within.noise * draw(0.5, 1), fault.noise),
                    bow=draw(-within.nonlinearity, within.nonlinearity),
                    fault=fault,
                )
            )

    def convert(
        self,
        outputs: Mapping[int, OutputState],
        starts: Mapping[int, float],
        sample_rate: float,
        count: int,
        random: np.random.Generator,
        bits: int = ADC_BITS,
    ) -> NDArray[np.uint16]:
        """Codes for every input. `outputs` has the wires that are on, and `starts` the time after
        the first sample at which each began to play, if it did."""
        times = np.arange(count) / (sample_rate * self._clock)
        codes = np.zeros((ADC_INPUTS, count), dtype=np.uint16)
        for row, channel in zip(codes, self._inputs, strict=True):
            output = outputs.get(channel.wire)
            if output is None:
                continue  # an open input is pulled down
            if channel.wire in starts:
                elapsed = times - starts[channel.wire] - channel.skew
                volts = _through_filter(output, elapsed, channel.time_constant)
            else:
                volts = np.full(count, output.rest)
            row[:] = _digitise(volts, channel, self._path, bits, random)
        return codes


def _through_filter(output: OutputState, elapsed: Samples, time_constant: float) -> Samples:
    """The exact response of an RC filter to the generator's stairs or straight lines."""
    position = elapsed * output.sample_rate
    latest = np.floor(position).astype(np.int64)
    fraction = position - latest
    tau = time_constant * output.sample_rate
    back = np.arange(-1, math.ceil(_FORGOTTEN * tau) + 2)[:, None]
    index = latest - back
    if output.repeats:
        points = output.volts[index % len(output.volts)]
    else:
        points = np.take(output.volts, index, mode="clip")
    rise = points[:-1] - points[1:]  # rise[n] leads away from the point n back
    decay = np.exp(-(fraction + back[1:]) / tau)
    if output.stairs:
        volts = points[1] - (rise[1:] * decay[:-1]).sum(axis=0)
    else:
        bends = rise[:-1] - rise[1:]
        volts = points[1] + rise[0] * (fraction - tau) + tau * (bends * decay[:-1]).sum(axis=0)
    return np.asarray(volts, dtype=np.float64)


def _digitise(
    volts: Samples, channel: _Input, path: SignalPath, bits: int, random: np.random.Generator
) -> NDArray[np.uint16]:
    """Noise and bow are in codes of our own ADC, and so the same share of any other's range."""
    middle = path.reference / 2
    pin = middle + (path.gain * volts + path.offset - middle) * channel.gain + channel.offset
    if channel.fault.clip is not None:
        pin = np.minimum(pin, channel.fault.clip)
    share = pin / path.reference
    level = share * 2**ADC_BITS + channel.bow * np.sin(2 * math.tau * share)
    level += random.normal(0, channel.noise, len(level))
    level *= 2.0 ** (bits - ADC_BITS)
    codes: NDArray[np.uint16] = np.clip(np.rint(level), 0, 2**bits - 1).astype(np.uint16)
    if channel.fault.stuck_bit is not None:
        codes |= 1 << channel.fault.stuck_bit
    return codes
