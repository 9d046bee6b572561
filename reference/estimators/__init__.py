"""Blocks that measure: filters, phasors and impedances."""

from reference.algorithm import Algorithm
from reference.estimators.derivative import LS_DERIVATIVE
from reference.estimators.filters import FILTERS
from reference.estimators.fourier import FOURIER
from reference.estimators.impedance import IMPEDANCE
from reference.estimators.least_squares import LEAST_SQUARES
from reference.estimators.parts.fit import FitFigures, fit_figures, fit_sweep
from reference.estimators.parts.pieces import in_pieces
from reference.estimators.recursions import run_recursion
from reference.estimators.recursive import RECURSIVE_LEAST_SQUARES
from reference.estimators.rms import TRUE_RMS
from reference.estimators.sequence import SEQUENCE
from reference.estimators.sine_model import SINE_MODEL
from reference.estimators.walsh import WALSH

ESTIMATORS: tuple[Algorithm, ...] = (
    *FILTERS,
    *map(in_pieces, (*SINE_MODEL, *FOURIER, WALSH, *LEAST_SQUARES, RECURSIVE_LEAST_SQUARES)),
    *IMPEDANCE,
    LS_DERIVATIVE,
    SEQUENCE,
    TRUE_RMS,
)

LEAST_SQUARES_NAMES = tuple(block.name for block in (*LEAST_SQUARES, RECURSIVE_LEAST_SQUARES))

__all__ = [
    "ESTIMATORS",
    "LEAST_SQUARES_NAMES",
    "FitFigures",
    "fit_figures",
    "fit_sweep",
    "run_recursion",
]
