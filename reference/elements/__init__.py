"""Blocks that detect and decide."""

from reference.algorithm import Algorithm
from reference.elements.changes import OPEN_PHASE_DETECTOR, START_ELEMENT, SUPERIMPOSED
from reference.elements.dead_angle import DEAD_ANGLE
from reference.elements.differential import DUAL_SLOPE_DIFFERENTIAL, TRANSFORMER_DIFFERENTIAL
from reference.elements.inception import MORPHOLOGICAL_GRADIENT, WAVELET_DETECTOR
from reference.elements.overcurrent import OVERCURRENT, OVERVOLTAGE
from reference.elements.phase_selector import PHASE_SELECTOR
from reference.elements.unbalance import BROKEN_CONDUCTOR
from reference.elements.zones import DISTANCE, MHO

ELEMENTS: tuple[Algorithm, ...] = (
    DEAD_ANGLE,
    SUPERIMPOSED,
    START_ELEMENT,
    PHASE_SELECTOR,
    OPEN_PHASE_DETECTOR,
    WAVELET_DETECTOR,
    MORPHOLOGICAL_GRADIENT,
    OVERCURRENT,
    OVERVOLTAGE,
    BROKEN_CONDUCTOR,
    DISTANCE,
    MHO,
    TRANSFORMER_DIFFERENTIAL,
    DUAL_SLOPE_DIFFERENTIAL,
)
