"""Filters: samples in, samples out."""

import cmath
import math
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from reference.algorithm import (
    Algorithm,
    BlockError,
    Caution,
    Output,
    Sampling,
    Setting,
    Settings,
    Traces,
    unless,
)
from reference.estimators.parts.limits import LONGEST, length_cautions
from reference.estimators.parts.phasor import SAMPLES, check_harmonic
from reference.trace import ROUNDING, Bare, Samples, Trace
from reference.windows import UNDERFLOW, bounded, delay, difference, finite_bound, fir

T = TypeVar("T", np.float64, np.complex128)

_OUTPUT = (Output("y"),)
_CUTOFF = Setting("cutoff", "The cutoff frequency.", unit="Hz", minimum=0.1)
_HIGHEST_CUTOFF = 0.499
_CUTOFF_ERROR = 2 * ROUNDING
"""The cutoff and the nominal frequency each reach the firmware as a float32."""


def _bandpass(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    cycle = sampling.samples_per_cycle
    return {"y": fir(inputs["x"], 2 / cycle * np.cos(sampling.theta * np.arange(cycle)), 1e-13)}


def _windowed_sinc(cycles_per_sample: float, length: int) -> Samples:
    offsets = np.arange(length) - (length - 1) / 2
    taps = np.sinc(2 * cycles_per_sample * offsets) * np.hamming(length)
    return taps / float(taps.sum())


@lru_cache(maxsize=64)
def _lowpass_design(cycles_per_sample: float, length: int) -> tuple[Samples, Samples]:
    taps = _windowed_sinc(cycles_per_sample, length)
    moved = _windowed_sinc(cycles_per_sample * (1 + _CUTOFF_ERROR), length)
    return taps, np.abs(moved - taps) + 1e-12


def lowpass(x: Trace, cutoff: float, taps: int, sampling: Sampling) -> Trace:
    """A Hamming-windowed sinc with a gain of 1 at DC."""
    return fir(x, *_lowpass_design(cutoff / sampling.rate, taps))


def _butterworth(cycles_per_sample: float) -> tuple[complex, complex]:
    """Pole p and gain g of s[k] = p·s[k−1] + g·(x[k] + x[k−1]), y = Re s.

    This is one of the two partial fractions of the prewarped bilinear transform, doubled.
    """
    warped = math.tan(math.pi * cycles_per_sample)
    analog = warped * cmath.exp(0.75j * math.pi)
    return (1 + analog) / (1 - analog), -1j * math.sqrt(2) * warped / (1 - analog)


def _recur(drive: NDArray[T], pole: T) -> NDArray[T]:
    """s[k] = pole·s[k−1] + drive[k]. Each pass doubles the number of terms that s[k] holds."""
    state, lag = drive.copy(), 1
    while lag < len(state) and abs(pole) > 1e-60:
        state[lag:] += pole * state[:-lag]
        pole, lag = pole * pole, 2 * lag
    return state


def _lowpass_iir(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    """The firmware adds (p − 1)·s + g·(x + x') to s. What each step rounds decays as |p|^k."""
    x, cycles_per_sample = inputs["x"], settings["cutoff"] / sampling.rate
    pole, gain = _butterworth(cycles_per_sample)
    moved_pole, moved_gain = _butterworth(cycles_per_sample * (1 + _CUTOFF_ERROR))
    pair = x.value + delay(x.value, 1)
    state = _recur(gain * pair.astype(np.complex128), np.complex128(pole))
    if isinstance(x, Bare):
        return {"y": Bare.of(state.real)}

    size, inherited = np.abs(state), finite_bound(x)
    feedback_error = 5 * ROUNDING * abs(pole - 1) + abs(moved_pole - pole)
    drive_error = 4 * ROUNDING * abs(gain) + abs(moved_gain - gain)
    each_step = (
        ROUNDING * size
        + feedback_error * delay(size, 1)
        + drive_error * np.abs(pair)
        + (abs(gain) + drive_error) * (inherited + delay(inherited, 1))
    )
    bound = _recur(each_step, np.float64(min(abs(pole) + ROUNDING + feedback_error, 1.0)))
    return {"y": bounded(state.real, bound + UNDERFLOW)}


def _iir_memory(settings: Settings, sampling: Sampling) -> int:
    pole, _ = _butterworth(settings["cutoff"] / sampling.rate)
    return math.ceil(math.log(1e-6) / math.log(abs(pole))) + 1


def _check_cutoff(settings: Settings, sampling: Sampling) -> list[Caution]:
    if settings["cutoff"] > _HIGHEST_CUTOFF * sampling.rate:
        raise BlockError(
            "cutoff",
            f"the cutoff must be below half the sample rate: at most "
            f"{_HIGHEST_CUTOFF * sampling.rate:g} Hz, not {settings['cutoff']:g} Hz",
        )
    return []


DIFFERENCE = Algorithm(
    "difference",
    "x[k] − x[k−lag]. Removes constant DC.",
    SAMPLES,
    (Setting("lag", "In samples.", "integer", default=1, minimum=1, maximum=LONGEST),),
    _OUTPUT,
    lambda inputs, settings, sampling: {"y": difference(inputs["x"], settings["lag"])},
    window=lambda settings, sampling: settings["lag"] + 1,
    check=lambda settings, sampling: length_cautions("lag", settings["lag"]),
    multiplications=lambda settings, sampling: 0,
)

BANDPASS = Algorithm(
    "bandpass",
    "One-cycle cosine filter. Passes the fundamental as it is, and no DC or harmonic.",
    SAMPLES,
    (),
    _OUTPUT,
    _bandpass,
    window=lambda settings, sampling: sampling.samples_per_cycle,
    check=check_harmonic,
    multiplications=lambda settings, sampling: sampling.samples_per_cycle,
)

LOWPASS_FIR = Algorithm(
    "lowpass_fir",
    "Linear-phase low-pass filter: a Hamming-windowed sinc.",
    SAMPLES,
    (
        _CUTOFF,
        Setting(
            "taps",
            "The filter's length. It delays by (taps − 1)/2 samples.",
            "integer",
            default=lambda sampling: max(3, sampling.samples_per_cycle // 2 | 1),
            minimum=2,
            maximum=LONGEST,
        ),
    ),
    _OUTPUT,
    lambda inputs, settings, sampling: {
        "y": lowpass(inputs["x"], settings["cutoff"], settings["taps"], sampling)
    },
    window=lambda settings, sampling: settings["taps"],
    check=lambda settings, sampling: (
        _check_cutoff(settings, sampling) + length_cautions("taps", settings["taps"])
    ),
    multiplications=lambda settings, sampling: settings["taps"],
    idle_keys=lambda settings, wired: unless(settings["taps"] > 2, "3 taps or more", "cutoff"),
)

LOWPASS_IIR = Algorithm(
    "lowpass_iir",
    "Second-order Butterworth low-pass filter.",
    SAMPLES,
    (_CUTOFF,),
    _OUTPUT,
    _lowpass_iir,
    memory=_iir_memory,
    check=_check_cutoff,
    multiplications=lambda settings, sampling: 6,
)

FILTERS = (DIFFERENCE, BANDPASS, LOWPASS_FIR, LOWPASS_IIR)
