"""A case's captures in the run folder, with all that it takes to score them again."""

import json
import zipfile
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from bench.benchfile.limits import Limits
from bench.planning.plan import Plan, Wire
from bench.stands.stand import Shot
from dut import Capture, LinkHealth, Observation, Series, Stream
from scenarios import InputError


@dataclass(frozen=True)
class StoredShot:
    step: float | None
    turn: int
    plan: Plan
    seen: Observation


def save_shot(folder: Path, number: int, shot: Shot, seen: Observation) -> None:
    capture = seen.samples
    (folder / f"shot-{number}.serial").write_bytes(capture.raw)
    plan = shot.plan
    facts = {
        "step": shot.step,
        "turn": shot.turn,
        "plan": vars(plan)
        | {
            "wires": {signal: vars(wire) for signal, wire in plan.wires.items()},
            "passes": [[(s.output, s.every, s.phase) for s in streams] for streams in plan.passes],
            "limits": plan.limits.model_dump(),
        },
        "sample_rate": capture.sample_rate,
        "link": asdict(capture.link),
        "cost": [capture.worst_cost, capture.mean_cost, capture.cost_unit],
        "outputs": {name: len(series.value) for name, series in capture.outputs.items()},
    }
    series = capture.outputs.values()
    values = np.concatenate([[], *(one.value for one in series)])
    rounding = np.concatenate(
        [[], *(np.broadcast_to(one.rounding, one.value.shape) for one in series)]
    )
    # Printed numbers are not float32, and have their rounding in a second row.
    np.savez(
        folder / f"shot-{number}.npz",
        facts=np.frombuffer(json.dumps(facts).encode(), dtype=np.uint8),
        codes=capture.codes,
        values=values.astype(np.float32) if plan.at_rest else np.array([values, rounding]),
    )


def load_shots(folder: Path) -> list[StoredShot]:
    paths = sorted(folder.glob("shot-*.npz"), key=lambda path: (len(path.name), path.name))
    return [_load_shot(path) for path in paths]


def _load_shot(path: Path) -> StoredShot:
    try:
        with np.load(path) as stored:
            facts = json.loads(stored["facts"].tobytes())
            codes, values = stored["codes"], stored["values"].astype(np.float64)
        plan = _plan(facts["plan"])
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
        link = LinkHealth(**facts["link"])
        capture = Capture(facts["sample_rate"], codes, outputs, link, *facts["cost"])
    except (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(path, None, f"this capture is damaged: {error}") from None
    raw = path.with_suffix(".serial")
    capture = replace(capture, raw=raw.read_bytes()) if raw.exists() else capture
    return StoredShot(facts["step"], facts["turn"], plan, Observation.of(capture))


def _plan(stored: dict[str, Any]) -> Plan:
    values = {field.name: stored[field.name] for field in fields(Plan)}
    values["wires"] = {signal: Wire(**wire) for signal, wire in stored["wires"].items()}
    values["passes"] = tuple(tuple(Stream(*s) for s in streams) for streams in stored["passes"])
    values["limits"] = Limits.model_validate(stored["limits"])
    return Plan(**values)
