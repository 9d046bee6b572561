"""Detectors of the instant at which a waveform breaks."""

import math
from functools import lru_cache

import numpy as np

from reference.algorithm import (
    INPUT_UNIT,
    Algorithm,
    Input,
    Needs,
    Output,
    Sampling,
    Setting,
    Settings,
    Traces,
    Wired,
    unless,
)
from reference.elements.decisions import (
    above,
    held,
    level,
    minus,
    most_samples,
    rising,
    sample_count,
    time_setting,
)
from reference.trace import Samples, Trace
from reference.windows import absolute, fir, moving_max, moving_min

_VANISHING_MOMENTS = {"db4": 4, "d4": 2}

_START_SETTINGS = (
    Setting(
        "pickup", "Starts above this; 0 never starts.", unit=INPUT_UNIT, default=0.0, minimum=0
    ),
    time_setting("hold", "How long the start outlasts the disturbance."),
)


@lru_cache(maxsize=2)
def _detail_taps(moments: int) -> Samples:
    """Daubechies' high-pass filter: the minimum-phase factor of her polynomial, mirrored."""
    polynomial = [math.comb(moments - 1 + k, k) for k in range(moments)]
    middles = 1 - 2 * np.roots(polynomial[::-1]).astype(complex)
    zeros = middles + np.sqrt(middles**2 - 1)
    inside = np.where(np.abs(zeros) < 1, zeros, 1 / zeros)
    scaling = np.poly([*inside, *[-1] * moments]).real
    taps: Samples = scaling * (math.sqrt(2) / scaling.sum()) * (-1.0) ** np.arange(2 * moments)
    return taps[::-1]


def _start(size: Trace, settings: Settings, sampling: Sampling) -> Trace:
    if not settings["pickup"]:
        return Trace.exact(np.zeros_like(size.value))
    return held(above(size, level(settings["pickup"])), sample_count(settings["hold"], sampling))


def _idle_start(settings: Settings, wired: Wired) -> Needs:
    return unless(settings["pickup"], "a pickup above 0", "start")


def _idle_hold(settings: Settings, wired: Wired) -> Needs:
    return unless(settings["pickup"], "a pickup above 0", "hold")


def _wavelet_detector(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    detail = fir(inputs["x"], _detail_taps(_VANISHING_MOMENTS[settings["wavelet"]]))
    return {"start": _start(absolute(detail), settings, sampling), "detail": detail}


def _morphological_gradient(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    dilation = rising(lambda edge: moving_max(edge, settings["length"]), inputs["x"])
    erosion = rising(lambda edge: moving_min(edge, settings["length"]), inputs["x"])
    gradient = minus(dilation, erosion)
    return {"start": _start(gradient, settings, sampling), "gradient": gradient}


def _wavelet_window(settings: Settings, sampling: Sampling) -> int:
    return 2 * _VANISHING_MOMENTS[settings["wavelet"]]


WAVELET_DETECTOR = Algorithm(
    "wavelet_detector",
    "The first-level Daubechies-4 detail, which a smooth wave leaves near zero.",
    (Input("x"),),
    (
        *_START_SETTINGS,
        Setting(
            "wavelet",
            "db4 has four vanishing moments and eight taps; d4 has four taps.",
            "choice",
            default="db4",
            choices=tuple(_VANISHING_MOMENTS),
        ),
    ),
    (Output("start", "decision"), Output("detail")),
    _wavelet_detector,
    window=_wavelet_window,
    memory=lambda settings, sampling: (
        _wavelet_window(settings, sampling) + most_samples(settings["hold"], sampling)
    ),
    multiplications=_wavelet_window,
    idle_outputs=_idle_start,
    idle_keys=_idle_hold,
)

MORPHOLOGICAL_GRADIENT = Algorithm(
    "morphological_gradient",
    "Dilation minus erosion over a flat element: the range of the last few samples.",
    (Input("x"),),
    (
        *_START_SETTINGS,
        Setting("length", "Samples in the element.", "integer", default=3, minimum=2, maximum=96),
    ),
    (Output("start", "decision"), Output("gradient")),
    _morphological_gradient,
    window=lambda settings, sampling: settings["length"],
    memory=lambda settings, sampling: settings["length"] + most_samples(settings["hold"], sampling),
    multiplications=lambda settings, sampling: 0,
    idle_outputs=_idle_start,
    idle_keys=_idle_hold,
)
