"""A case's captures in the run folder, with all that it takes to score them again."""

import json
import zipfile
import zlib
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from bench.benchfile.limits import Limits
from bench.planning.plan import OwnPlan, Plan, Wire
from bench.stands.stand import Shot
from dut import Capture, Channel, LinkHealth, Observation, Series, Stream, Timed
from reference import Sampling
from reports.results import printable
from scenarios import InputError
from scenarios.cases import Step
from scenarios.models import orders_of

_PLAIN = ("in_step", "lines", "fired_by", "failure", "warnings")
_TIMED = ("readings", "edges")
_BAD_ARCHIVE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, TokenError)
_DAMAGE = (*_BAD_ARCHIVE, ValueError, LookupError, TypeError, AttributeError, ArithmeticError)


@dataclass(frozen=True)
class StoredShot:
    step: Step | None
    turn: int
    plan: Plan
    seen: Observation


def save_shot(folder: Path, number: int, shot: Shot, seen: Observation) -> None:
    plan, own, witness = shot.plan, seen.samples, seen.witness
    facts: dict[str, Any] = {
        "step": shot.step,
        "turn": shot.turn,
        "plan": vars(plan)
        | {
            "wires": {signal: vars(wire) for signal, wire in plan.wires.items()},
            "passes": [[(s.output, s.every, s.phase) for s in streams] for streams in plan.passes],
            "limits": plan.limits.model_dump(),
            "own": plan.own and asdict(plan.own),
        },
        "link": asdict(seen.link),
        "seen": {key: getattr(seen, key) for key in _PLAIN},
    }
    arrays: dict[str, Any] = {}
    if own:
        facts["sample_rate"] = own.sample_rate
        facts["cost"] = [own.worst_cost, own.mean_cost, own.cost_unit]
        facts["outputs"] = {name: len(series.value) for name, series in own.outputs.items()}
        series = own.outputs.values()
        values = np.concatenate([[], *(one.value for one in series)])
        rounding = np.concatenate(
            [[], *(np.broadcast_to(one.rounding, one.value.shape) for one in series)]
        )
        arrays["codes"] = own.codes
        # Printed numbers are not float32, and have their rounding in a second row.
        arrays["values"] = (
            values.astype(np.float32) if plan.at_rest else np.array([values, rounding])
        )
    if witness:
        facts["witness_rate"] = witness.sample_rate
        arrays |= {} if witness is own else {"witness": witness.codes}
    for key in _TIMED:
        outputs: dict[str, Timed] = getattr(seen, key)
        facts[key] = {n: [t.times.tolist(), t.values.tolist(), t.doubt] for n, t in outputs.items()}
    if raw := b"".join([each.raw for each in (own, witness) if each and each.raw][:1]):
        (folder / f"shot-{number}.serial").write_bytes(raw)
    if seen.lines:
        log = "".join(f"{at:10.4f}  {printable(line)}\n" for at, line in seen.lines)
        (folder / f"shot-{number}.log").write_text(log, encoding="utf-8")
    encoded = np.frombuffer(json.dumps(facts).encode(), dtype=np.uint8)
    np.savez(folder / f"shot-{number}.npz", facts=encoded, **arrays)


def load_shots(folder: Path) -> list[StoredShot]:
    paths = sorted(folder.glob("shot-*.npz"), key=lambda path: (len(path.name), path.name))
    return [_load_shot(path) for path in paths]


def _load_shot(path: Path) -> StoredShot:
    try:
        with np.load(path) as stored:
            facts, arrays = json.loads(stored["facts"].tobytes()), dict(stored)
        plan, link = _plan(facts["plan"]), LinkHealth(**facts["link"])
        own = witness = None
        if "sample_rate" in facts:
            own = _capture(facts, arrays, plan, link)
            raw = path.with_suffix(".serial")
            own = replace(own, raw=raw.read_bytes()) if raw.exists() else own
        if "witness_rate" in facts:
            codes = arrays.get("witness")
            witness = own if codes is None else Capture(facts["witness_rate"], codes, {}, link)
        timed: dict[str, Any] = {
            key: {
                n: Timed(np.array(t), np.array(v), d) for n, (t, v, d) in facts.get(key, {}).items()
            }
            for key in _TIMED
        }
        seen = Observation(link, own, witness, **timed, **facts.get("seen", {}))
        for capture in filter(None, (own, witness)):
            if capture.codes.ndim != 2 or capture.codes.dtype.kind not in "ui":
                raise ValueError("its codes are no table of whole numbers")
        if isinstance(facts["step"], str):
            orders_of(facts["step"])
        return StoredShot(facts["step"], facts["turn"], plan, seen)
    except _DAMAGE as error:
        raise InputError(path, None, f"this capture is damaged: {error}") from None


def _capture(
    facts: dict[str, Any], arrays: dict[str, Any], plan: Plan, link: LinkHealth
) -> Capture:
    values = arrays["values"].astype(np.float64)
    values, rounding = (values, np.zeros(len(values))) if plan.at_rest else values
    streams = {stream.output: stream for stream in plan.passes[facts["turn"]]}
    outputs, start = {}, 0
    for name, count in facts["outputs"].items():
        # True of every capture with a sound link, and no other is judged.
        index = streams[name].phase + streams[name].every * np.arange(count)
        outputs[name] = Series(
            index, values[start : start + count], rounding[start : start + count]
        )
        start += count
    return Capture(facts["sample_rate"], arrays["codes"], outputs, link, *facts["cost"])


def _plan(stored: dict[str, Any]) -> Plan:
    values = {field.name: stored[field.name] for field in fields(Plan) if field.name in stored}
    values["wires"] = {signal: Wire(**wire) for signal, wire in stored["wires"].items()}
    values["passes"] = tuple(tuple(Stream(*s) for s in streams) for streams in stored["passes"])
    values["limits"] = Limits.model_validate(stored["limits"])
    if own := stored.get("own"):
        channels = tuple(Channel(**channel) for channel in own["channels"])
        values["own"] = OwnPlan(
            **own | {"sampling": Sampling(**own["sampling"]), "channels": channels}
        )
    return Plan(**values)
