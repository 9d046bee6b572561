"""One check of one output, with everything worked out that the scenario leaves to be."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from reference import Node
from scenarios.cases.expectations.curves import Curve
from scenarios.cases.expectations.tolerance import Limit
from scenarios.models import Stimulus

Kind = Literal[
    "near",
    "above",
    "below",
    "stays",
    "rises",
    "falls",
    "becomes",
    "tve",
    "settles",
    "overshoots",
    "undershoots",
    "picks_up",
    "drops_out",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
CHANGES: tuple[Kind, ...] = ("rises", "falls", "becomes")


@dataclass(frozen=True)
class Timing:
    """When a change must come, counted from the scenario time `since`, which `origin` names.

    `low` and `high` are the limits that were stated, or that lie around `near`. A `curve` gave
    `near`, for the steady `current` that was injected; a current that varies is None.
    """

    since: float = 0.0
    origin: str = ""
    low: float | None = None
    high: float | None = None
    near: float | None = None
    hold: float = 0.0
    curve: Curve | None = None
    current: float | None = None


@dataclass(frozen=True)
class Expectation:
    """One check of `output` over scenario time `start` to `end`, written at `path` and `line`.

    `target` is a number in `unit`, a label's index, or the name of a true value. `within` is in
    `unit` too, or a share of the target if `relative`, and then at least `floor`. `after` and
    `before` bound the scenario time of a change, whose `within` is about its `timing`, and `before`
    that of `settles`. For `tve`, `output` is a phasor, `target` its rms value and `angle` its
    angle. For `picks_up` and `drops_out`, `at` names the true value that is compared with `target`,
    and `unit` is that value's. `unmet` says why it cannot hold in this shot of a closed loop.
    """

    output: str
    kind: Kind
    start: float
    end: float
    line: int
    text: str = ""
    target: float | str | None = None
    within: float | None = None
    relative: bool = False
    after: float | None = None
    before: float | None = None
    angle: float | str | None = None
    at: str | None = None
    unit: str = ""
    path: Path | None = None
    floor: float = 0.0
    timing: Timing = Timing()
    unmet: str = ""

    @property
    def limit(self) -> Limit:
        return Limit(self.within or 0.0, self.relative, self.floor)

    @property
    def is_change(self) -> bool:
        return self.kind in CHANGES

    @property
    def is_operation(self) -> bool:
        """A change away from the decision's resting value."""
        return self.kind == "rises" or (self.kind == "becomes" and self.target != 0)


@dataclass(frozen=True)
class Subject:
    """What expectations can speak of."""

    nodes: Mapping[str, Node]
    period: float
    stimulus: Stimulus
