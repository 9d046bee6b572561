"""A case's captures in the run folder, with all that it takes to score them again.

A sound capture by the wire protocol is stored as its raw bytes alone. Any other has arrays too.
"""

import io
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from bench.benchfile.limits import Limits
from bench.planning.plan import OwnPlan, Plan, Wire
from bench.stands.stand import Log, Shot
from dut import (
    BoardError,
    Capture,
    Channel,
    Field,
    Layout,
    LinkHealth,
    Observation,
    Series,
    Stream,
    Timed,
    decode_capture,
)
from reference import Sampling
from reports.results import printable
from reports.store import ARCHIVE, BAD_ARCHIVE, add_files, open_archive
from scenarios import InputError
from scenarios.cases import Step
from scenarios.models import orders_of

_PLAIN = ("in_step", "lines", "fired_by", "failure", "warnings")
_TIMED = ("readings", "edges")
_SHOT = re.compile(r"shot-\d+\.json")
_DAMAGE = (*BAD_ARCHIVE, TokenError, LookupError, TypeError, AttributeError, ArithmeticError)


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
        "link": vars(seen.link),
        "seen": {key: getattr(seen, key) for key in _PLAIN},
    }
    arrays: dict[str, Any] = {}
    if own:
        facts["sample_rate"] = own.sample_rate
        facts["cost"] = [own.worst_cost, own.mean_cost, own.cost_unit]
        facts["outputs"] = {name: len(series.value) for name, series in own.outputs.items()}
        if own.layout and own.link.clean:
            facts["layout"] = own.layout
        else:
            arrays |= _arrays(own, plan)
    if witness:
        facts["witness_rate"] = witness.sample_rate
        if witness is not own:
            facts["witness_apart"], arrays["witness"] = True, witness.codes
    for key in _TIMED:
        outputs: dict[str, Timed] = getattr(seen, key)
        facts[key] = {n: [t.times.tolist(), t.values.tolist(), t.doubt] for n, t in outputs.items()}
    name = f"shot-{number}"
    files = {f"{name}.json": json.dumps(facts).encode()}
    if raw := b"".join([each.raw for each in (own, witness) if each and each.raw][:1]):
        files[f"{name}.serial"] = raw
    if arrays:
        np.savez(buffer := io.BytesIO(), **arrays)
        files[f"{name}.npz"] = buffer.getvalue()
    add_files(folder, files)
    if seen.lines:
        log = "".join(f"{at:10.4f}  {printable(line)}\n" for at, line in seen.lines)
        (folder / f"{name}.log").write_text(log, encoding="utf-8")


def _arrays(own: Capture, plan: Plan) -> dict[str, Any]:
    series = own.outputs.values()
    values = np.concatenate([[], *(one.value for one in series)])
    if plan.at_rest:
        return {"codes": own.codes, "values": values.astype(np.float32)}
    # Printed numbers are not float32, and have their rounding in a second row.
    rounding = [np.broadcast_to(one.rounding, one.value.shape) for one in series]
    return {"codes": own.codes, "values": np.array([values, np.concatenate([[], *rounding])])}


def save_log(folder: Path, log: Log) -> None:
    if log.scpi:
        add_files(folder, {"scpi.log": "\n".join([*log.scpi, ""]).encode()})
    for number, raw in enumerate(log.spoilt, 1):
        (folder / f"retry-{number}.serial").write_bytes(raw)


def load_shots(folder: Path) -> list[StoredShot]:
    path = folder / ARCHIVE
    try:
        if path.exists():
            with open_archive(folder) as archive:
                names = set(archive.namelist())

                def read(name: str) -> bytes:
                    return archive.read(name) if name in names else b""

                return [_load_shot(n, read) for n in _in_order(filter(_SHOT.fullmatch, names))]
        shots = []
        for name in _in_order(each.name for each in folder.glob("shot-*.npz")):
            path = folder / f"{name}.npz"
            shots.append(_load_format_1(path))
        return shots
    except (*_DAMAGE, BoardError) as error:
        raise InputError(path, None, f"this capture is damaged: {error}") from None


def _in_order(files: Iterable[str]) -> list[str]:
    return sorted((file.rpartition(".")[0] for file in files), key=lambda name: (len(name), name))


def _load_shot(name: str, read: Callable[[str], bytes]) -> StoredShot:
    arrays = read(f"{name}.npz")
    stored = dict(np.load(io.BytesIO(arrays))) if arrays else {}
    return _shot(json.loads(read(f"{name}.json")), stored, read(f"{name}.serial"))


def _load_format_1(path: Path) -> StoredShot:
    """Every capture had arrays, with its facts among them, and each file lay in the folder."""
    with np.load(path) as stored:
        arrays = dict(stored)
    raw = path.with_suffix(".serial")
    facts = json.loads(arrays["facts"].tobytes())
    return _shot(facts, arrays, raw.read_bytes() if raw.exists() else b"")


def _shot(facts: dict[str, Any], arrays: dict[str, Any], raw: bytes) -> StoredShot:
    plan, link = _plan(facts["plan"]), LinkHealth(**facts["link"])
    own = witness = None
    if "layout" in facts:
        own = _decoded(facts, raw, link)
    elif "sample_rate" in facts:
        own = replace(_capture(facts, arrays, plan, link), raw=raw)
    if "witness_rate" in facts:
        codes = arrays["witness"] if facts.get("witness_apart") else arrays.get("witness")
        witness = own if codes is None else Capture(facts["witness_rate"], codes, {}, link)
    timed: dict[str, Any] = {
        key: {n: Timed(np.array(t), np.array(v), d) for n, (t, v, d) in facts.get(key, {}).items()}
        for key in _TIMED
    }
    seen = Observation(link, own, witness, **timed, **facts.get("seen", {}))
    for capture in filter(None, (own, witness)):
        if capture.codes.ndim != 2 or capture.codes.dtype.kind not in "ui":
            raise ValueError("its codes are no table of whole numbers")
    if isinstance(facts["step"], str):
        orders_of(facts["step"])
    return StoredShot(facts["step"], facts["turn"], plan, seen)


def _decoded(facts: dict[str, Any], raw: bytes, link: LinkHealth) -> Capture:
    signals, sent = facts["layout"]
    capture = decode_capture(raw, Layout(tuple(signals), tuple(Field(*field) for field in sent)))
    counts = {name: len(series.value) for name, series in capture.outputs.items()}
    if not capture.link.clean or counts != facts["outputs"]:
        raise ValueError("its raw bytes are not those that were captured")
    return replace(capture, link=link)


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
