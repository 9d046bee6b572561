"""Symmetrical components of three phasors, referred to phase a."""

import cmath

from reference.algorithm import Algorithm, Input, Sampling, Settings, Traces
from reference.estimators.parts.phasor import Phasor, phasor_outputs
from reference.trace import ROUNDING, Trace

_PREFIXES = ("zero.", "positive.", "negative.")
_ROUNDINGS = 8
"""A term meets three additions, two rounded constants and their products; one is to spare."""


def _evaluate(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    a, b, c = (Phasor.read(inputs, name) for name in "abc")
    rounding = _ROUNDINGS * ROUNDING * (a.reach + b.reach + c.reach)
    radius = (a.radius + b.radius + c.radius + rounding) / 3
    outputs: dict[str, Trace] = {}
    for order, prefix in enumerate(_PREFIXES):
        turn = cmath.exp(2j * cmath.pi * order / 3)
        outputs |= Phasor((a.value + turn * b.value + turn**2 * c.value) / 3, radius).traces(prefix)
    return outputs


SEQUENCE = Algorithm(
    "sequence",
    "Zero, positive and negative sequence of three phasors.",
    tuple(Input(name, "phasor") for name in "abc"),
    (),
    tuple(output for prefix in _PREFIXES for output in phasor_outputs(prefix)),
    _evaluate,
    multiplications=lambda settings, sampling: 10,
)
