"""From a scenario's sections to its cases: blocks, expectations, sweeps and searches."""

from scenarios.cases.blocks import add_block as add_block
from scenarios.cases.case import OwnRelay as OwnRelay, Step as Step
from scenarios.cases.characteristics import (
    Characteristic as Characteristic,
    Phasors as Phasors,
    TimeCurve as TimeCurve,
    of_block as of_block,
)
from scenarios.cases.confirming import (
    FIRST_STATE as FIRST_STATE,
    Stop as Stop,
    limit_of as limit_of,
    tested_state as tested_state,
)
from scenarios.cases.expectations import (
    Curve as Curve,
    Expectation as Expectation,
    Timing as Timing,
)
from scenarios.cases.outputs import Declared as Declared
from scenarios.cases.search import Search as Search
