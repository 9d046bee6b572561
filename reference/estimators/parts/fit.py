"""The least-squares model of harmonics and DC: its pseudo-inverse, and what it does to noise."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reference.algorithm import (
    BlockError,
    Caution,
    Needs,
    Sampling,
    Setting,
    Settings,
    Wired,
    unless,
)
from reference.estimators.parts.limits import LONGEST, length_cautions, three_digits
from reference.estimators.parts.phasor import HARMONIC, Complexes, require_below_nyquist, turns
from reference.trace import ROUNDING, Samples
from reference.windows import dot_roundings

FIT_SETTINGS = (
    Setting(
        "window",
        "How many samples are fitted.",
        "integer",
        default=lambda sampling: sampling.samples_per_cycle,
        minimum=1,
        maximum=LONGEST,
    ),
    Setting("harmonics", "How many the model has.", "integer", default=5, minimum=1, maximum=63),
    HARMONIC,
)

_DC_TERMS = {"constant": 1, "ramp": 2}
_DESIGN_ROUNDING = 2.0**-40
"""The firmware designs in pairs of float32, good to 2^-44 an operation."""
_MOST_HARMONICS_IN_FIRMWARE = 15
_NOISY = 4.0
_WORST_CONDITION = 1e28
MEANINGLESS_ROUNDING = 0.01
"""A setting is unfit for float32 if rounding may reach this share of the input's peak."""


@dataclass(frozen=True)
class Model:
    """The unknowns are re and im of each harmonic's peak phasor, then the DC and its change over
    a window, all as they are at the newest sample."""

    samples_per_cycle: int
    window: int
    harmonics: int
    dc_terms: int

    @classmethod
    def of(cls, settings: Settings, sampling: Sampling) -> Model:
        dc_terms = _DC_TERMS.get(settings.get("dc", "none"), 0)
        return cls(sampling.samples_per_cycle, settings["window"], settings["harmonics"], dc_terms)

    @property
    def unknowns(self) -> int:
        return 2 * self.harmonics + self.dc_terms

    def rows(self, count: int, newest: int = 0) -> Samples:
        """Row i gives the sample i steps before one that is `newest` steps past the time origin."""
        ages = np.arange(count) - newest
        waves = turns(np.outer(ages, np.arange(1, self.harmonics + 1)), self.samples_per_cycle)
        dc = np.column_stack([np.ones(count), -ages / self.window])
        return np.hstack([waves.view(np.float64), dc[:, : self.dc_terms]])


@dataclass(frozen=True)
class Fit:
    """Row j of `inverse` is the taps of unknown j. The firmware's are within `errors[j]`."""

    inverse: Samples
    errors: Samples

    def taps(self, harmonic: int) -> Complexes:
        """Those of the rms phasor at the newest sample."""
        re, im = self.inverse[2 * harmonic - 2 : 2 * harmonic]
        return np.asarray((re + 1j * im) / math.sqrt(2), np.complex128)

    def tap_error(self, harmonic: int) -> float:
        return float(self.errors[2 * harmonic - 2 : 2 * harmonic].max())


@lru_cache(maxsize=128)
def solve(model: Model) -> Fit:
    q, r = np.linalg.qr(model.rows(model.window))
    inverse = np.linalg.solve(r, q.T).astype(np.float64, copy=False)
    condition = np.linalg.norm(r) * np.linalg.norm(inverse)
    return Fit(inverse, _DESIGN_ROUNDING * condition * np.linalg.norm(inverse, axis=1))


@dataclass(frozen=True)
class FitFigures:
    """The largest coefficients of the reported harmonic's peak sine and cosine, and the 2-norm
    condition number of AᵀA. As in the literature, time is in seconds, from one sample before the
    window."""

    largest_sine: float
    largest_cosine: float
    condition: float


def fit_figures(settings: Settings, sampling: Sampling) -> FitFigures:
    model, harmonic = Model.of(settings, sampling), settings["harmonic"]
    to_origin = np.exp(-1j * harmonic * sampling.theta * model.window)
    taps = math.sqrt(2) * solve(model).taps(harmonic) * to_origin
    rows = model.rows(model.window)
    if model.dc_terms == 2:
        rows[:, -1] = (1 + rows[:, -1]) * model.window / sampling.rate
    return FitFigures(
        float(np.abs(taps.imag).max()),
        float(np.abs(taps.real).max()),
        float(np.linalg.cond(rows)) ** 2,
    )


def fit_sweep(settings: Settings, sampling: Sampling) -> dict[int, FitFigures]:
    """By window: from the shortest that float64 resolves to past a cycle and the given one."""
    model = Model.of(settings, sampling)
    longest = max(model.samples_per_cycle * 3 // 2, model.window * 9 // 8)
    windows = {*range(model.unknowns, longest + 1, longest // 100 + 1), model.window}
    sweep = {n: fit_figures({**settings, "window": n}, sampling) for n in sorted(windows)}
    return {n: found for n, found in sweep.items() if found.condition < _WORST_CONDITION}


def idle_dc(settings: Settings, wired: Wired) -> Needs:
    return unless(settings["dc"] in ("constant", "ramp"), "'dc: constant' or 'dc: ramp'", "dc")


def check_fit(settings: Settings, sampling: Sampling) -> list[Caution]:
    model, harmonic = Model.of(settings, sampling), settings["harmonic"]
    require_below_nyquist("harmonics", model.harmonics, sampling)
    if harmonic > model.harmonics:
        raise BlockError(
            "harmonic", f"harmonic {harmonic} is not in a model of {model.harmonics} harmonics"
        )
    if model.window < model.unknowns:
        raise BlockError(
            "window",
            f"a window of {model.window} samples cannot determine {model.unknowns} unknowns: "
            "lengthen it, or model fewer harmonics",
        )
    cautions = length_cautions("window", model.window) + _noise_cautions(model, harmonic)
    if model.harmonics > _MOST_HARMONICS_IN_FIRMWARE:
        reason = f"the firmware models at most {_MOST_HARMONICS_IN_FIRMWARE} harmonics"
        cautions.append(Caution("harmonics", reason, unfit_for_firmware=True))
    return cautions


def _noise_cautions(model: Model, harmonic: int) -> list[Caution]:
    fit = solve(model)
    taps = fit.taps(harmonic)
    gain = float(np.linalg.norm(taps))
    over_fourier = gain / math.sqrt(2 / model.samples_per_cycle)
    if over_fourier <= _NOISY:
        return []
    reason = (
        f"a window of {model.window} samples for {model.unknowns} unknowns has a noise gain of "
        f"{three_digits(gain)}, {three_digits(over_fourier)} times that of full-cycle Fourier"
    )
    rounding = dot_roundings(model.window) * ROUNDING * float(np.abs(taps).sum())
    rounding += model.window * fit.tap_error(harmonic)
    unfit = rounding > MEANINGLESS_ROUNDING
    if unfit:
        percent = three_digits(100 * rounding)
        reason += f"; float32 rounding alone may reach {percent} % of the input's peak"
    return [Caution("window", f"{reason}. Lengthen it, or model fewer harmonics", unfit)]
