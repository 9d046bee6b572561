"""The one record of a run, from which every report is made."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

from reports.results import shapes

FORMAT = 2
Verdict = Literal["pass", "fail", "error", "skip"]
Layer = Literal["link", "analog", "firmware", "protection"]
LAYERS: tuple[Layer, ...] = ("link", "analog", "firmware", "protection")
_VERDICTS = get_args(Verdict)
_CRASH_CHECKS = ("running", "capture", "resets")
_ALWAYS = ("layer", "name", "verdict", "value", "limit")
_LONG = ("settings", "injected", "shapes")
_AS_BEFORE = "as before"


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """An error outranks a failure, and nothing judged is not a pass."""
    seen = set(verdicts)
    ranked: tuple[Verdict, ...] = ("error", "fail", "pass")
    return next((verdict for verdict in ranked if verdict in seen), "skip")


@dataclass(frozen=True)
class Check:
    """One comparison. Numbers are in SI units or degrees, and `time` is scenario time.

    `margin` is the share of the allowance left unused: 1 is perfect, below 0 fails.
    `uncertainty` is one standard deviation of `value`. `reference` is what `value` would be had
    the board given exactly the reference's outputs, and `nominal` what the reference gives on
    the intended waveform, with no bench at all. `resolution` is the step that `value` takes when
    the sample that decides it is another. `unjudged` counts samples left out.

    `actual` is what was measured, `target` what was stated for it, and `low` and `high` the band
    that is allowed, all in `unit`; an open side has none. `actual` is `value`, unless that is an
    error. A time counts from the scenario time `since`. `lasted` is how long a decision kept the
    value that it changed to, as far as the scenario's end.
    """

    layer: Layer
    name: str
    verdict: Verdict
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    time: float | None = None
    message: str = ""
    margin: float | None = None
    uncertainty: float | None = None
    reference: float | None = None
    expectation: str = ""
    judged: int | None = None
    unjudged: int | None = None
    nominal: float | None = None
    resolution: float | None = None
    actual: float | None = None
    target: float | None = None
    low: float | None = None
    high: float | None = None
    since: float | None = None
    lasted: float | None = None

    def to_json(self) -> dict[str, Any]:
        # JSON has no NaN or infinity; the check's message says what the value was.
        return dict.fromkeys(_ALWAYS) | {
            name: value
            for name, value in vars(self).items()
            if value is not None
            and (math.isfinite(value) if isinstance(value, float) else value != "")
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Check:
        check = cls(**_known(cls, data))
        if check.layer not in LAYERS or check.verdict not in _VERDICTS:
            raise ValueError(f"{check.name} has an unknown layer or verdict")
        if not all(math.isfinite(v) for v in vars(check).values() if isinstance(v, int | float)):
            raise ValueError(f"{check.name} has a number that is not finite")
        return check


@dataclass(frozen=True)
class CaseResult:
    """`reason` says why a case was skipped or could not be run. `folder` holds its captures.

    `bench` names the one that played it, in a run merged from several. `known_failure` is its
    scenario's reason to expect a failure.

    `shots` has an entry for each waveform played, in order, with those of these keys that apply:

    - `full_scale`: for each signal played, the size in its unit that fills the input's range.
    - `value`, `operated`: a search's value, in SI units or degrees, and the relay's answer to it.
    - `events`: in a closed loop, scenario times by name. They are the model's own (`fault`), the
      breaker's as they were played (`open`, `interrupt`, `reclose`, `open2` ...), and the trips
      that the relay gave in this shot (`trip`, `trip2` ...).
    - `settled`: in a closed loop, whether the breaker as played was its answer to those trips.

    `setup` is what a report needs to say how the case was played; docs/reports.md has its keys.
    """

    id: str
    verdict: Verdict
    signal_seconds: float = 0.0
    checks: tuple[Check, ...] = ()
    reason: str = ""
    scenario: str = ""
    scenario_hash: str = ""
    description: str = ""
    tags: tuple[str, ...] = ()
    parameters: Mapping[str, str | float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    retries: tuple[str, ...] = ()
    sample_rate: float | None = None
    played_seconds: float = 0.0
    cost: Mapping[str, str | float] = field(default_factory=dict)
    folder: str = ""
    bench: str = ""
    known_failure: str = ""
    shots: tuple[Mapping[str, Any], ...] = ()
    setup: Mapping[str, Any] = field(default_factory=dict)

    @property
    def first_problem(self) -> Check | None:
        """The first check that did not hold, in the lowest layer that has one."""
        problems = [check for check in self.checks if check.verdict in ("fail", "error")]
        return min(problems, key=lambda check: LAYERS.index(check.layer), default=None)

    @property
    def crash(self) -> Check | None:
        """The check that shows that the firmware crashed or hung."""
        failed = (c for c in self.checks if (c.layer, c.verdict) == ("link", "fail"))
        return next((check for check in failed if check.name in _CRASH_CHECKS), None)

    @property
    def known(self) -> bool:
        """It failed, as its scenario says it may. That never covers a crash or a wrong waveform."""
        marked = bool(self.known_failure) and self.verdict == "fail"
        return marked and not self.crash and self.layer_verdict("analog") != "fail"

    @property
    def outcome(self) -> str:
        """The verdict as a person reads it, with `known` set apart from `fail`."""
        return "known" if self.known else self.verdict

    def layer_verdict(self, layer: Layer) -> Verdict:
        return worst(check.verdict for check in self.checks if check.layer == layer)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"checks": [check.to_json() for check in self.checks]}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> CaseResult:
        known = _known(cls, data)
        shapes.check_shape(known, shapes.CASE, "")
        if known.get("cost"):
            shapes.check_shape(known["cost"], shapes.COST, "cost")
        known["checks"] = [Check.from_json(check) for check in data["checks"]]
        known.update({name: tuple(v) for name, v in known.items() if isinstance(v, list)})
        if known["verdict"] not in _VERDICTS:
            raise ValueError(f"{known['id']} has an unknown verdict")
        return cls(**known)


@dataclass
class Run:
    """`bench` names the instruments, board and calibration. `request` is what was asked for, and
    `planned` the ids of its cases.

    `problem` is what stopped or spoilt the run as a whole. `regressions` are against a baseline,
    and `changes` the differences from it that are no fault. `folder` is where the run lies.

    `scenarios` has the hash of each planned scenario by its name, and `left_out` the ids that the
    files held and the user did not select. `baseline_started` tells the baseline wherever it lies.
    `cover` has what the user's cover file said.
    """

    started: str = ""
    seed: int = 0
    virtual: bool = False
    bench: dict[str, Any] = field(default_factory=dict)
    software: dict[str, str] = field(default_factory=dict)
    operator: str = ""
    serial_number: str = ""
    request: dict[str, Any] = field(default_factory=dict)
    planned: list[str] = field(default_factory=list)
    wall_seconds: float = 0.0
    finished: bool = False
    problem: str = ""
    regressions: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    cases: list[CaseResult] = field(default_factory=list)
    folder: Path | None = field(default=None, compare=False)
    scenarios: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    baseline_started: str = ""
    cover: dict[str, Any] = field(default_factory=dict)

    @property
    def verdict(self) -> Verdict:
        if self.problem or not self.finished or set(self.planned) - {c.id for c in self.cases}:
            return "error"
        verdicts: list[Verdict] = ["pass" if case.known else case.verdict for case in self.cases]
        return worst([*verdicts, "fail"] if self.regressions or self.mended else verdicts)

    @property
    def mended(self) -> list[str]:
        """Scenarios that are marked as known failures, though every case of theirs has passed."""
        marked = dict.fromkeys(case.scenario for case in self.cases if case.known_failure)
        passed = {case.id for case in self.cases if case.verdict == "pass"}
        others = {*self.planned, *self.left_out, *(case.id for case in self.cases)} - passed
        return [name for name in marked if not any(is_case_of(name, each) for each in others)]

    @property
    def build(self) -> str:
        """The firmware's build id, or nothing if the board never answered."""
        return str(self.bench.get("board", {}).get("build_id", ""))

    def header(self) -> dict[str, Any]:
        """Everything in results.json but the cases."""
        own = {name: value for name, value in vars(self).items() if name not in ("cases", "folder")}
        return {"format": FORMAT, "verdict": self.verdict, **own}

    def setups_json(self) -> Iterator[dict[str, Any]]:
        """A sweep repeats most of its setup, so a long part is written only where it changes."""
        before: Mapping[str, Any] = {}
        for case in self.cases:
            same = {k: _AS_BEFORE for k in _LONG if k in before and before[k] == case.setup.get(k)}
            yield {**case.setup, **same}
            before = case.setup

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Run:
        known = _known(cls, data)
        shapes.check_shape(known, shapes.RUN, "")
        known["cases"] = [CaseResult.from_json(case) for case in _written_out(data["cases"])]
        if len({case.id for case in known["cases"]}) < len(known["cases"]):
            raise ValueError("two cases have the same id")
        if known.get("seed", 0) < 0:
            raise ValueError("the seed is negative")
        return cls(**known)


def _written_out(cases: Iterable[Mapping[str, Any]]) -> Iterator[Mapping[str, Any]]:
    before: Mapping[str, Any] = {}
    for case in cases:
        setup = case.get("setup", {})
        before = {k: before[k] if part == _AS_BEFORE else part for k, part in setup.items()}
        yield {**case, "setup": before}


def is_case_of(scenario: str, case_id: str) -> bool:
    return case_id == scenario or case_id.startswith(f"{scenario}[")


def _known(kind: Any, data: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of `kind` in `data`. A later version may add others, which are passed over."""
    types = _json_types(kind)
    known = {name: value for name, value in data.items() if name in types}
    for name, value in known.items():
        if not isinstance(value, types[name]):
            raise ValueError(f"'{name}' cannot be {value!r:.40}")
    return known


@cache
def _json_types(kind: Any) -> dict[str, tuple[type, ...]]:
    by_name: dict[str, tuple[type, ...]] = {
        "float": (int, float),
        "int": (int,),
        "bool": (bool,),
        "None": (type(None),),
        **dict.fromkeys(("list", "tuple"), (list,)),
        **dict.fromkeys(("dict", "Mapping"), (dict,)),
        **dict.fromkeys(("str", "Layer", "Verdict"), (str,)),
    }
    options = {entry.name: str(entry.type).split("[")[0].split(" | ") for entry in fields(kind)}
    return {
        name: tuple(allowed for option in names for allowed in by_name[option])
        for name, names in options.items()
        if "Path" not in names
    }
