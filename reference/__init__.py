"""Every algorithm in float64, with the error that a float32 implementation may add."""

from collections.abc import Mapping
from types import MappingProxyType

from reference.algorithm import (
    INPUT_UNIT,
    Algorithm,
    BlockError,
    Caution,
    Input,
    Output,
    Sampling,
    Setting,
)
from reference.chain import Chain
from reference.elements import ELEMENTS
from reference.estimators import ESTIMATORS
from reference.estimators.parts.phasor import phasor_fir, phasor_outputs
from reference.trace import ROUNDING, Trace
from reference.windows import fir, moving_sum

ALGORITHMS: Mapping[str, Algorithm] = MappingProxyType(
    {algorithm.name: algorithm for algorithm in (*ESTIMATORS, *ELEMENTS)}
)

__all__ = [
    "ALGORITHMS",
    "INPUT_UNIT",
    "ROUNDING",
    "Algorithm",
    "BlockError",
    "Caution",
    "Chain",
    "Input",
    "Output",
    "Sampling",
    "Setting",
    "Trace",
    "fir",
    "moving_sum",
    "phasor_fir",
    "phasor_outputs",
]
