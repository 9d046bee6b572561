"""The impedance of a loop, from phasors or from samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reference.algorithm import (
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
from reference.estimators.parts.phasor import BarePhasor, Phasor
from reference.trace import ROUNDING, Bare, Samples, Trace
from reference.windows import bounded, delay, finite_bound

OPEN_CIRCUIT = 1e9
"""What r and x read, in ohms, with no current: outside every zone."""

_LEAST_CURRENT = 1e-9
_R_AND_X = (Output("r", unit="ohm"), Output("x", unit="ohm"))


def _quotient_error(
    quotient_size: Samples, above_error: Samples, size: Samples, error: Samples, least: float
) -> Samples:
    """For a divisor of this size and error. Below `least` the loop is open, and that is exact."""
    result = np.where(size + error < least / 2, 0.0, np.inf)
    clearance = size - error
    np.divide(above_error + quotient_size * error, clearance, result, where=clearance > 2 * least)
    return result


def _impedance(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    u, i = Phasor.read(inputs, "u"), Phasor.read(inputs, "i")
    if "residual.re" in inputs:
        residual, k0 = Phasor.read(inputs, "residual"), settings["k0"]
        rounding = ROUNDING * (i.reach + 5 * abs(k0) * residual.reach)
        i = Phasor(i.value + k0 * residual.value, i.radius + abs(k0) * residual.radius + rounding)
    current = np.abs(i.value)
    z = np.full_like(u.value, OPEN_CIRCUIT * (1 + 1j))
    np.divide(u.value, i.value, z, where=current >= _LEAST_CURRENT)
    if isinstance(u, BarePhasor):
        parts = BarePhasor.of(z).traces()
    else:
        size = np.abs(z)
        radius = _quotient_error(size, u.radius, current, i.radius, _LEAST_CURRENT)
        # √5 roundings for U·conj(I), 2 for |I|² and 1 for the division.
        parts = Phasor(z, radius + 6 * ROUNDING * (size + radius)).traces()
    return {"r": parts["re"], "x": parts["im"], "magnitude": parts["rms"], "angle": parts["angle"]}


@dataclass(frozen=True)
class _Rounded:
    """Running error analysis: each operation passes on its operands' errors and adds its own.

    What comes from a `Bare` trace has no `error`.
    """

    value: Samples
    error: Samples | None = None

    @classmethod
    def read(cls, trace: Trace) -> _Rounded:
        return cls(trace.value, None if isinstance(trace, Bare) else finite_bound(trace))

    def __add__(self, other: _Rounded) -> _Rounded:
        return self._sum(other, self.value + other.value)

    def __sub__(self, other: _Rounded) -> _Rounded:
        return self._sum(other, self.value - other.value)

    def _sum(self, other: _Rounded, value: Samples) -> _Rounded:
        if self.error is None or other.error is None:
            return _Rounded(value)
        return _Rounded(value, _with_rounding(value, self.error + other.error))

    def __mul__(self, other: _Rounded) -> _Rounded:
        value = self.value * other.value
        if self.error is None or other.error is None:
            return _Rounded(value)
        error = np.abs(self.value) * other.error + (np.abs(other.value) + other.error) * self.error
        return _Rounded(value, _with_rounding(value, error))

    def scaled(self, factor: float) -> _Rounded:
        value = factor * self.value
        if self.error is None:
            return _Rounded(value)
        return _Rounded(value, _with_rounding(value, abs(factor) * self.error, roundings=2))

    def before(self, lag: int) -> _Rounded:
        error = None if self.error is None else delay(self.error, lag)
        return _Rounded(delay(self.value, lag), error)

    def ohms_over(self, divisor: _Rounded) -> Trace:
        least, size = _LEAST_CURRENT**2, np.abs(divisor.value)
        ohms = np.full_like(size, OPEN_CIRCUIT)
        np.divide(self.value, divisor.value, ohms, where=size >= least)
        if self.error is None or divisor.error is None:
            return Bare.of(ohms)
        error = _quotient_error(np.abs(ohms), self.error, size, divisor.error, least)
        return bounded(ohms, _with_rounding(ohms, error))


def _with_rounding(value: Samples, error: Samples, roundings: int = 1) -> Samples:
    return error + roundings * ROUNDING * (np.abs(value) + error)


def _rl_differential(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    """Sums stand for the means, and differences for the slopes; x takes the factor left, θ/2."""
    u = _Rounded.read(inputs["u"])
    resistive = inductive = _Rounded.read(inputs["i"])
    if "residual" in inputs:
        residual = _Rounded.read(inputs["residual"])
        resistive += residual.scaled(settings["kr"])
        inductive += residual.scaled(settings["kx"])
    u2, i2, d2 = u + u.before(1), resistive + resistive.before(1), inductive - inductive.before(1)
    u1, i1, d1 = (newer.before(settings["samples"] - 2) for newer in (u2, i2, d2))
    determinant = i2 * d1 - i1 * d2
    return {
        "r": (u2 * d1 - u1 * d2).ohms_over(determinant),
        "x": (u1 * i2 - u2 * i1).scaled(sampling.theta / 2).ohms_over(determinant),
    }


def idle_compensation(settings: Settings, wired: Wired) -> Needs:
    """A ground loop needs both the residual current and a factor for it."""
    factors = [key for key in ("k0", "kr", "kx") if key in settings]
    compensated = any(settings[key] for key in factors)
    return {
        **unless("residual" in wired, "the input 'residual'", *factors),
        **unless(compensated, f"a {' or '.join(factors)} other than 0", "residual"),
    }


IMPEDANCE = (
    Algorithm(
        "impedance",
        "U/(I + k0·residual), from phasors.",
        (
            Input("u", "phasor", unit="V"),
            Input("i", "phasor", unit="A"),
            Input("residual", "phasor", optional=True, unit="A"),
        ),
        (Setting("k0", "(Z0 − Z1)/(3·Z1), for a ground loop.", "complex", default=0j),),
        (*_R_AND_X, Output("magnitude", unit="ohm"), Output("angle", "angle", "deg")),
        _impedance,
        multiplications=lambda settings, sampling: 12,
        idle_keys=idle_compensation,
    ),
    Algorithm(
        "rl_differential",
        "Solves u = R·i + L·di/dt at two instants. Unharmed by decaying DC and by frequency.",
        (Input("u", unit="V"), Input("i", unit="A"), Input("residual", optional=True, unit="A")),
        (
            Setting("samples", "The window: 3 or 4.", "integer", default=3, minimum=3, maximum=4),
            Setting("kr", "(R0 − R1)/(3·R1), for a ground loop.", default=0.0),
            Setting("kx", "(X0 − X1)/(3·X1), for a ground loop.", default=0.0),
        ),
        _R_AND_X,
        _rl_differential,
        window=lambda settings, sampling: settings["samples"],
        multiplications=lambda settings, sampling: 11,
        idle_keys=idle_compensation,
    ),
)
