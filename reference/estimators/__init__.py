"""Blocks that measure: filters, phasors and impedances."""

from reference.algorithm import Algorithm

ESTIMATORS: tuple[Algorithm, ...] = ()
