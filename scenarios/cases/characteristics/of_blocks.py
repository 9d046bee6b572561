"""The characteristic that a block's settings give, where its wiring leads back to signals."""

import cmath
import math
from collections.abc import Iterable

from reference import Block, Chain
from scenarios.cases.characteristics.shapes import (
    Characteristic,
    Slopes,
    Sum,
    TimeCurve,
    Zone,
    circle,
)
from scenarios.cases.expectations import Curve

_DIRECTIONAL_SIDES = (-15, 115)  # degrees from the R axis


class _Untraceable(Exception):
    """The input is no fundamental of a sum of signals."""


def of_block(chain: Chain, output: str) -> Characteristic | None:
    name, _, part = output.rpartition(".")
    block = next((each for each in chain.blocks if each.name == name), None)
    if block is None or part not in ("trip", "pickup"):
        return None
    try:
        return _Tracer(chain).characteristic(block, part)
    except _Untraceable:
        return None


class _Tracer:
    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._blocks = {block.name: block for block in chain.blocks}

    def characteristic(self, block: Block, part: str) -> Characteristic | None:
        settings = block.settings
        match block.algorithm.name:
            case "mho":
                corners = circle(settings["reach"], settings["angle"])
                return Zone("mho", *self._loop(block), corners)
            case "distance":
                loop = self._loop(self._meter(block))
                return Zone("quadrilateral", *loop, _quadrilateral(block))
            case "transformer_differential" | "dual_slope_differential" if "i2" in block.inputs:
                return Slopes(
                    "slopes",
                    self._behind(block, "i1"),
                    self._behind(block, "i2"),
                    self._chain.outputs[f"{block.name}.operate"].unit,
                    settings["pickup"],
                    settings["slope"],
                    settings.get("knee"),
                    settings.get("second_slope", 0.0),
                    settings["high_set"] if part == "trip" else 0.0,
                )
            case "overcurrent" | "overvoltage" if (
                part == "trip" and settings["curve"] != "definite"
            ):
                current = self._behind(block, "x")
                unit = self._chain.signals[current[0][0]].unit
                name = (
                    f"{current[0][0]}.rms" if current[1:] == () and current[0][1] == 1 else "input"
                )
                figures = (settings[key] for key in ("pickup", "tms", "delay"))
                pickup, tms, delay = map(float, figures)
                return TimeCurve(Curve(settings["curve"], pickup, tms, delay, name, unit), current)
        return None

    def _meter(self, zone: Block) -> Block:
        """The one block whose `r` and `x` the zone reads as they are."""
        name = zone.inputs["r"][0].source.rpartition(".")[0]
        for key in ("r", "x"):
            if [(t.source, t.weight) for t in zone.inputs[key]] != [(f"{name}.{key}", 1)]:
                raise _Untraceable
        if self._blocks[name].algorithm.name not in ("impedance", "rl_differential"):
            raise _Untraceable
        return self._blocks[name]

    def _loop(self, block: Block) -> tuple[Sum, Sum]:
        current = self._behind(block, "i")
        if {"residual", "residual.re"} & set(block.inputs):
            if "k0" not in block.settings:  # R and X are compensated apart, as no one current is
                raise _Untraceable
            current += _times(block.settings["k0"], self._behind(block, "residual"))
        return self._behind(block, "u"), current

    def _behind(self, block: Block, key: str) -> Sum:
        terms = block.inputs.get(key) or block.inputs[f"{key}.re"]
        if len(terms) > 1 and any(term.source.endswith(".rms") for term in terms):
            raise _Untraceable  # magnitudes do not add as phasors do
        return tuple(each for t in terms for each in _times(t.weight, self._source(t.source)))

    def _source(self, name: str) -> Sum:
        if name in self._chain.signals:
            return ((name, 1),)
        block, part = self._blocks[name.partition(".")[0]], name.partition(".")[2]
        passes_on = part in ("re", "rms") or block.algorithm.name.startswith("lowpass")
        if not passes_on or list(block.inputs) != ["x"] or block.settings.get("harmonic", 1) != 1:
            raise _Untraceable
        return self._behind(block, "x")


def _times(factor: complex, terms: Iterable[tuple[str, complex]]) -> Sum:
    return tuple((name, factor * weight) for name, weight in terms)


def _quadrilateral(block: Block) -> tuple[complex, ...]:
    reach, angle = block.settings["reach"], math.radians(block.settings["angle"])
    resistance = block.settings["resistance"] or reach
    lower, left = map(math.radians, _DIRECTIONAL_SIDES)
    return (
        0j,
        cmath.rect(resistance * math.sin(angle) / math.sin(angle - lower), lower),
        complex(resistance + reach / math.tan(angle), reach),
        complex(reach / math.tan(left), reach),
    )
