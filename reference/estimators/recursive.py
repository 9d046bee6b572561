"""Recursive least squares, scored against the batch fit that it equals in exact arithmetic.

The bound follows the firmware's recursion. Its time origin is the newest sample, so each step
advances the unknowns (T), then corrects them by constant gains (U). An error made j steps ago
arrives through (U·T)^j, and j stays below the window: once a window, the unknowns are replaced
by a batch fit that was summed, with compensation, a term a sample.

A ramp and the harmonics are nearly alike over one cycle, so with a ramp the recursion magnifies
each step's rounding, most of all where the window only just holds the unknowns.

For m unknowns the recursion takes 4m multiplications. Alone it drifts in float32, or diverges; the
batch fit and the moving time origin, which prevent that, take 3m more.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reference.algorithm import Algorithm, Caution, Output, Sampling, Setting, Settings, Traces
from reference.estimators.parts.fit import (
    FIT_SETTINGS,
    MEANINGLESS_ROUNDING,
    Model,
    check_fit,
    idle_dc,
    solve,
)
from reference.estimators.parts.limits import three_digits
from reference.estimators.parts.phasor import SAMPLES, BarePhasor, Phasor, phasor_outputs, turns
from reference.trace import ROUNDING, Bare, Samples, Trace
from reference.windows import (
    bounded,
    convolve,
    delay,
    difference,
    dot_roundings,
    finite_bound,
    moving_max,
)

_ANCHOR_ROUNDINGS = 4
"""A term's coefficient and product, and two for the whole of a compensated sum."""


@dataclass(frozen=True)
class _Step:
    """The matrices of one step. `rest` is what follows the correction for the new sample."""

    advance: Samples
    new_row: Samples
    old_row: Samples
    new_gain: Samples
    old_gain: Samples
    rest: Samples
    correct: Samples


def _step(model: Model, two_step: bool) -> _Step:
    identity = np.eye(model.unknowns)
    advance = identity.copy()
    for index, turn in enumerate(turns(np.arange(1, model.harmonics + 1), model.samples_per_cycle)):
        pair = slice(2 * index, 2 * index + 2)
        advance[pair, pair] = [[turn.real, -turn.imag], [turn.imag, turn.real]]
    if model.dc_terms == 2:
        advance[-2, -1] = 1 / model.window
    rows, inverse = model.rows(model.window + 1), solve(model).inverse
    new_row, old_row = rows[0], rows[-1]
    new_gain, old_gain = inverse[:, 0], inverse @ (old_row @ inverse)
    drop = identity + np.outer(old_gain, old_row)
    if not two_step:
        correct = drop - np.outer(new_gain, new_row)
        return _Step(advance, new_row, old_row, new_gain, old_gain, identity, correct)
    new_gain = np.asarray(np.linalg.pinv(rows)[:, 0], np.float64)
    correct = drop @ (identity - np.outer(new_gain, new_row))
    return _Step(advance, new_row, old_row, new_gain, old_gain, drop, correct)


@dataclass(frozen=True)
class _Errors:
    """An output's error for each unit of an unknown, of a residual, and of the input's peak.

    `any_input` is the total for the worst input whose peak is 1.
    """

    unknowns: Samples
    residual: float
    peak: float
    any_input: float


@lru_cache(maxsize=128)
def _errors(model: Model, two_step: bool, first: int, count: int) -> _Errors:
    """For the output made of `count` unknowns from `first` on."""
    step, fit = _step(model, two_step), solve(model)
    whole_step = step.correct @ step.advance
    paths = np.empty((model.window, count, model.unknowns))
    paths[0] = np.eye(model.unknowns)[first : first + count]
    for age in range(1, model.window):
        # A hopeless window makes even float64 diverge.
        paths[age] = np.clip(paths[age - 1] @ whole_step, -1e30, 1e30)

    def total(through: Samples) -> Samples:
        return np.asarray(np.linalg.norm(paths @ through, axis=1).sum(axis=0))

    identity = np.eye(model.unknowns)
    at_end, at_middle = total(identity), total(step.rest)
    by_new, by_old = float(total(step.rest @ step.new_gain)), float(total(step.old_gain))
    unknowns = (
        total(step.correct) @ (identity + 3 * np.abs(step.advance - identity))
        + dot_roundings(model.unknowns) * (by_new * abs(step.new_row) + by_old * abs(step.old_row))
        + at_middle
        + at_end
    )
    # In two steps, the second residual also holds the first one's correction.
    carried = 1 + two_step * float(np.abs(step.old_row) @ np.abs(step.new_gain))
    residual = by_new + 3 * float(at_middle @ np.abs(step.new_gain))
    residual += carried * (by_old + 3 * float(at_end @ np.abs(step.old_gain)))
    largest = np.abs(fit.inverse).sum(axis=1)
    anchor = _ANCHOR_ROUNDINGS * ROUNDING * largest + model.window * fit.errors
    peak = float((np.linalg.norm(paths, axis=1) @ anchor).max())
    any_input = peak + 2 * ROUNDING * (unknowns @ largest + residual * (1 + largest.sum()))
    return _Errors(ROUNDING * unknowns, ROUNDING * residual, peak, float(any_input))


def _fit_every_window(x: Samples, inverse: Samples) -> Samples:
    """A row for each unknown. Small matrix products beat a convolution each, and use one thread."""
    window = inverse.shape[1]
    spans = np.lib.stride_tricks.sliding_window_view(np.append(np.zeros(window), x), window)[1:]
    oldest_first, count = inverse[:, ::-1].copy(), max(1, 2**18 // inverse.size)
    fitted = np.empty((len(inverse), len(x)))
    for start in range(0, len(x), count):
        fitted[:, start : start + count] = oldest_first @ spans[start : start + count].copy().T
    return fitted


class _Recursion:
    """The sizes that the recursion's rounding grows with, from the batch fit of every unknown."""

    def __init__(self, x: Trace, unknowns: Samples, model: Model, two_step: bool) -> None:
        self.model, self.two_step = model, two_step
        self.inverse = solve(model).inverse
        self.inherited = finite_bound(x)
        age, pairs = model.window + 1, 2 * model.harmonics
        amplitudes = np.sqrt(unknowns[:pairs:2] ** 2 + unknowns[1:pairs:2] ** 2)
        self.sizes = np.array(
            [moving_max(row, age) for row in (*amplitudes, *np.abs(unknowns[pairs:]))]
        )
        newest, leaving = _predictors(model) @ unknowns
        residual = np.maximum(
            np.abs(x.value - delay(newest, 1)),
            np.abs(delay(x.value, model.window) - delay(leaving, 1)),
        )
        self.residual = moving_max(residual, age)
        self.peak = moving_max(np.abs(x.value), 2 * model.window)
        self.peak_inherited = moving_max(self.inherited, 2 * model.window)

    def error(self, first: int, count: int) -> Samples:
        errors, pairs = _errors(self.model, self.two_step, first, count), 2 * self.model.harmonics
        each = errors.unknowns
        weights = np.concatenate([np.hypot(each[:pairs:2], each[1:pairs:2]), each[pairs:]])
        own = weights @ self.sizes + errors.residual * self.residual + errors.peak * self.peak
        taps = np.linalg.norm(self.inverse[first : first + count], axis=0)
        inherited = convolve(self.inherited, taps) + errors.any_input * self.peak_inherited
        return np.asarray(own + inherited)


@lru_cache(maxsize=64)
def _predictors(model: Model) -> Samples:
    """The rows that give the new and the leaving sample from the previous step's unknowns."""
    step = _step(model, two_step=False)
    return np.array([step.new_row, step.old_row]) @ step.advance


def to_rms(harmonic: int, dc: str, sampling: Sampling) -> complex:
    """From a fitted peak phasor to the input's rms phasor, undoing any difference filter."""
    gain = 1 - np.exp(-1j * harmonic * sampling.theta) if dc == "difference" else 1
    return complex(1 / gain / math.sqrt(2))


def _evaluate(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    x = difference(inputs["x"], 1) if settings["dc"] == "difference" else inputs["x"]
    model, harmonic = Model.of(settings, sampling), settings["harmonic"]
    unknowns = _fit_every_window(x.value, solve(model).inverse)
    first, scale = 2 * harmonic - 2, to_rms(harmonic, settings["dc"], sampling)
    peak, dc_row = unknowns[first] + 1j * unknowns[first + 1], 2 * model.harmonics
    dc = Trace.exact(unknowns[dc_row] if model.dc_terms else np.zeros_like(x.value))
    if isinstance(x, Bare):
        phasor: Phasor = BarePhasor.of(scale * peak)
    else:
        recursion = _Recursion(x, unknowns, model, settings["form"] == "two_step")
        fitted = Phasor(peak, recursion.error(first, 2))
        # The scale is rounded, then comes a complex product.
        phasor = Phasor(scale * peak, abs(scale) * (fitted.radius + 4 * ROUNDING * fitted.reach))
        if model.dc_terms:
            dc = bounded(dc.value, recursion.error(dc_row, 1))
    return phasor.turned_back(harmonic, sampling).traces() | {"dc": dc}


def _check(settings: Settings, sampling: Sampling) -> list[Caution]:
    cautions = check_fit(settings, sampling)
    if any(caution.unfit_for_firmware for caution in cautions):
        return cautions
    model, first = Model.of(settings, sampling), 2 * settings["harmonic"] - 2
    errors = _errors(model, settings["form"] == "two_step", first, 2)
    on_a_sine = (math.hypot(*errors.unknowns[first : first + 2]) + errors.peak) / math.sqrt(2)
    if on_a_sine > MEANINGLESS_ROUNDING:
        reason = (
            f"with a window of {model.window} samples the recursion's float32 rounding may reach "
            f"{three_digits(100 * on_a_sine)} % of the input's peak. "
            "Lengthen it, or use least_squares"
        )
        cautions.append(Caution("window", reason, unfit_for_firmware=True))
    return cautions


RECURSIVE_LEAST_SQUARES = Algorithm(
    "recursive_least_squares",
    "The least-squares fit, updated by each sample that enters and leaves the window.",
    SAMPLES,
    (
        *FIT_SETTINGS,
        Setting(
            "dc",
            "The model's DC, or a difference filter in its place.",
            "choice",
            default="ramp",
            choices=("constant", "ramp", "difference"),
        ),
        Setting(
            "form",
            "Whether a sample is added and one dropped at once, or in turn.",
            "choice",
            default="one_step",
            choices=("one_step", "two_step"),
        ),
    ),
    (*phasor_outputs(), Output("dc")),
    _evaluate,
    window=lambda settings, sampling: settings["window"] + (settings["dc"] == "difference"),
    check=_check,
    idle_outputs=idle_dc,
    multiplications=lambda settings, sampling: 4 * Model.of(settings, sampling).unknowns,
)
