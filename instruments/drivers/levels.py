"""Volts to an amplitude, an offset and DAC codes, without leaving the safe range."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from instruments.drivers.errors import UnsafeLevel

F = NDArray[np.float64]

# Levels are worked out in whole microvolts, so that no float rounding can cross a limit.
_MICRO = 1_000_000
_MILLIVOLT = 1000


@dataclass(frozen=True)
class Wave:
    """One channel's samples: 0 is offset − amplitude/2 and 1 is offset + amplitude/2, in volts."""

    shape: F
    amplitude: float
    offset: float

    def codes(self, lowest: int, highest: int) -> NDArray[np.int32]:
        """The samples on a DAC's range of codes."""
        scaled = self.shape * float(highest - lowest)
        scaled += lowest
        return np.rint(scaled, out=scaled).astype(np.int32)


def checked_volts(samples: ArrayLike, safe_range: tuple[float, float], place: str) -> F:
    """The samples as a float array, once each is known to be finite and safe."""
    volts = np.asarray(samples)
    if volts.dtype.kind not in "fiu" or volts.ndim != 1 or volts.size == 0:
        raise UnsafeLevel(f"{place}: a waveform must be one row of real numbers")
    volts = volts.astype(np.float64, copy=False)
    low, high = safe_range
    if not low <= volts.min() <= volts.max() <= high:  # NaN fails this too
        first = int(np.argmin((volts >= low) & (volts <= high)))
        raise UnsafeLevel(
            f"{place}: sample {first} is {volts[first]} V, "
            f"outside the safe range of {low:g} V to {high:g} V"
        )
    return volts


def fit_wave(volts: F, bounds: tuple[float, float], min_amplitude: float) -> Wave | None:
    """The narrowest amplitude and offset that hold `volts` and keep every code within `bounds`.

    Both lie on the coarsest grid of any supported generator (four digits, and 1 mV at best), so
    the instrument has nothing to round. Where the grid cannot cover a waveform that touches the
    bounds, the waveform gives way. None means that the bounds are too narrow for the generator.
    """
    floor = math.ceil(round(bounds[0] * _MICRO, 3))
    ceiling = math.floor(round(bounds[1] * _MICRO, 3))
    low, high = round(float(volts.min()) * _MICRO), round(float(volts.max()) * _MICRO)
    least = round(min_amplitude * _MICRO)
    middle = min(max((low + high) // 2, floor + least // 2), ceiling - least // 2)
    below = middle - middle % _MILLIVOLT
    choices = []
    for offset in (below, below + _MILLIVOLT):
        needed = max(2 * (high - offset), 2 * (offset - low), least)
        room = 2 * min(offset - floor, ceiling - offset)
        amplitude = min(needed + -needed % _step(needed), room - room % _step(room))
        if amplitude >= least:
            choices.append((max(needed - amplitude, 0), amplitude, offset))
    if not choices:
        return None
    _, amplitude, offset = min(choices)
    shape = volts - offset / _MICRO
    shape *= _MICRO / amplitude
    shape += 0.5
    return Wave(shape.clip(0.0, 1.0, out=shape), amplitude / _MICRO, offset / _MICRO)


def _step(amplitude: int) -> int:
    return _MILLIVOLT if amplitude < 10 * _MICRO else 10 * _MILLIVOLT
