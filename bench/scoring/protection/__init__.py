"""The protection layer: do the board's outputs meet the scenario's expectations?"""

from bench.scoring.protection.changes import arrived as arrived
from bench.scoring.protection.judges import (
    measure as measure,
    score_expectation as score_expectation,
)
from bench.scoring.protection.timeline import Timeline as Timeline
from bench.scoring.protection.trial import (
    UNSOUND as UNSOUND,
    amended as amended,
    banded as banded,
    noted as noted,
)
