"""Blocks that detect and decide."""

from reference.algorithm import Algorithm

ELEMENTS: tuple[Algorithm, ...] = ()
