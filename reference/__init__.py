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
    Settings as Settings,
    SettingValue as SettingValue,
    Traces as Traces,
)
from reference.chain import Block as Block, Chain, Node as Node, checked_setting as checked_setting
from reference.elements import ELEMENTS
from reference.estimators import ESTIMATORS
from reference.estimators.parts.limits import three_digits as three_digits
from reference.estimators.parts.phasor import phasor_fir, phasor_outputs
from reference.trace import ROUNDING, Samples as Samples, Trace
from reference.validity import entry_problem as entry_problem
from reference.windows import fir, moving_sum
from reference.wiring import parse_sum as parse_sum

ALGORITHMS: Mapping[str, Algorithm] = MappingProxyType(
    {algorithm.name: algorithm for algorithm in (*ESTIMATORS, *ELEMENTS)}
)

NEWER_ALGORITHMS: frozenset[str] = frozenset({"true_rms", "dual_slope_differential"})
"""The built-in blocks that the first release's firmware lacks, and whose names it left free."""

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
