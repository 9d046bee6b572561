"""Every built-in algorithm, by name."""

from collections.abc import Mapping
from types import MappingProxyType

from reference.algorithm import Algorithm
from reference.elements import ELEMENTS
from reference.estimators import ESTIMATORS

ALGORITHMS: Mapping[str, Algorithm] = MappingProxyType(
    {algorithm.name: algorithm for algorithm in (*ESTIMATORS, *ELEMENTS)}
)
