"""Every algorithm in float64, with the error that a float32 implementation may add."""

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
from reference.catalogue import ALGORITHMS
from reference.chain import Chain
from reference.estimators.parts.phasor import phasor_fir, phasor_outputs
from reference.trace import ROUNDING, Trace
from reference.windows import fir, moving_sum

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
