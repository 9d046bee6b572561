"""The one record of a run, from which every report is made."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

FORMAT = 1
Verdict = Literal["pass", "fail", "error", "skip"]
Layer = Literal["link", "analog", "firmware", "protection"]
LAYERS: tuple[Layer, ...] = ("link", "analog", "firmware", "protection")
_VERDICTS = get_args(Verdict)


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

    def to_json(self) -> dict[str, Any]:
        always = ("value", "limit")
        plain = {name: _finite(value) for name, value in vars(self).items()}
        return {k: v for k, v in plain.items() if k in always or v not in (None, "")}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Check:
        check = cls(**_known(cls, data))
        if check.layer not in LAYERS or check.verdict not in _VERDICTS:
            raise ValueError(f"{check.name} has an unknown layer or verdict")
        return check


@dataclass(frozen=True)
class CaseResult:
    """`reason` says why a case was skipped or could not be run. `folder` holds its captures.

    `bench` names the one that played it, in a run merged from several.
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

    @property
    def first_problem(self) -> Check | None:
        """The first check that did not hold, in the lowest layer that has one."""
        problems = [check for check in self.checks if check.verdict in ("fail", "error")]
        return min(problems, key=lambda check: LAYERS.index(check.layer), default=None)

    def layer_verdict(self, layer: Layer) -> Verdict:
        return worst(check.verdict for check in self.checks if check.layer == layer)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"checks": [check.to_json() for check in self.checks]}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> CaseResult:
        known = _known(cls, data)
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

    @property
    def verdict(self) -> Verdict:
        if self.problem or not self.finished or set(self.planned) - {c.id for c in self.cases}:
            return "error"
        verdicts = [case.verdict for case in self.cases]
        return worst([*verdicts, "fail"] if self.regressions else verdicts)

    @property
    def build(self) -> str:
        """The firmware's build id, or nothing if the board never answered."""
        return str(self.bench.get("board", {}).get("build_id", ""))

    def header(self) -> dict[str, Any]:
        """Everything in results.json but the cases."""
        own = {name: value for name, value in vars(self).items() if name not in ("cases", "folder")}
        return {"format": FORMAT, "verdict": self.verdict, **own}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Run:
        known = _known(cls, data)
        known["cases"] = [CaseResult.from_json(case) for case in data["cases"]]
        return cls(**known)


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


def _finite(value: Any) -> Any:
    # JSON has no NaN or infinity; the check's message says what the value was.
    return None if isinstance(value, float) and not math.isfinite(value) else value
