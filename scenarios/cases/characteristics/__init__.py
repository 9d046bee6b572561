"""Where a decision is meant to change, as a line in a plane. It is drawn, and judges nothing."""

from scenarios.cases.characteristics.of_blocks import of_block as of_block
from scenarios.cases.characteristics.shapes import (
    Characteristic as Characteristic,
    Phasors as Phasors,
    TimeCurve as TimeCurve,
)
from scenarios.cases.characteristics.stated import (
    SHAPES as SHAPES,
    read_characteristics as read_characteristics,
)
