"""A case's settings and injected quantities, in the words of its report."""

import cmath
import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from bench.running.describing.points import characteristics_of, inception, phasors_at
from reference import INPUT_UNIT, Block, Chain
from reports import CaseResult
from scenarios import Case

Facts = dict[str, dict[str, str]]

SEARCHED = "searched"
_MOST_STATES = 24
_MOST_TEXT = 400
_SHARES = ("slope", "second_slope", "ratio", "reset_ratio")


def setup_of(case: Case, result: CaseResult) -> dict[str, Any]:
    """For `CaseResult.setup`."""
    wired = result.shots[0].get("full_scale", ()) if result.shots else ()
    played = [name for name in wired if name in case.stimulus.units]  # the others are held at zero
    search = case.search
    parts = {
        "settings": _settings(case),
        "injected": _injected(case, played or case.chain.used_signals),
        "units": {name: case.stimulus.units[name] for name in played},
        "inception": inception(case),
        "duration": len(result.shots) > 1 and case.duration,
        "notes": list(case.stimulus.notes),
        "own_relay": bool(case.own_relay),
        "search": search and {"expectation": search.text, "unit": search.shown_unit},
        **characteristics_of(case, result),
    }
    return {name: part for name, part in parts.items() if part}


def _settings(case: Case) -> Facts:
    facts = dict(_blocks(case.chain))
    if not case.own_relay:
        sampling = case.chain.sampling
        rate = f"{sampling.samples_per_cycle} a cycle of {sampling.frequency:g} Hz"
        facts = {"sampling": {"": rate}} | facts
    keys = case.search.vary.casefold().split(".") if case.search else []
    for name, block in facts.items():
        if keys[:3] == ["relay", "blocks", name.casefold()] and keys[3:]:
            facts[name] = block | {keys[3]: SEARCHED}
    for name, shape in case.written.get("characteristics", {}).items():
        facts[f"{name} (stated)"] = {f"{key} =": text for key, text in _flat(shape)}
    return facts


@lru_cache(maxsize=8)  # the cases of a sweep share their chain
def _blocks(chain: Chain) -> Facts:
    return {block.name: dict(_block(block, chain)) for block in chain.blocks}


def _block(block: Block, chain: Chain) -> Iterator[tuple[str, str]]:
    """Its algorithm, its wiring, and every setting that is at work, stated or not."""
    yield "", block.algorithm.name
    for key, terms in block.inputs.items():
        if not key.endswith(".im"):
            suffix = ".re" if key.endswith(".re") else ""
            parts = (_weight(t.weight) + t.source.removesuffix(suffix) for t in terms)
            yield f"{key.removesuffix(suffix)} =", " ".join(parts).removeprefix("+ ")
    source = next(iter(block.inputs.values()))[0].source
    unit = (chain.signals.get(source) or chain.outputs[source]).unit
    idle = block.algorithm.idle_keys(block.settings, {key.split(".")[0] for key in block.inputs})
    for setting in block.algorithm.settings:
        if setting.name not in idle:
            shown = setting.unit.replace(INPUT_UNIT, unit) or "%" * (setting.name in _SHARES)
            yield setting.name, _value(block.settings[setting.name], shown)


def _weight(weight: float) -> str:
    return ("− " if weight < 0 else "+ ") + ("" if abs(weight) == 1 else f"{abs(weight):.6g}·")


def _value(value: object, unit: str) -> str:
    """With all the digits that a user would set."""
    if isinstance(value, bool | str):
        return str(value).lower()
    if isinstance(value, complex):
        return f"{abs(value):.6g} {unit}".strip() + f" ∠{math.degrees(cmath.phase(value)):.4g}°"
    assert isinstance(value, int | float)
    factor, unit = {"s": (1e3, "ms"), "%": (1e2, "%")}.get(unit, (1, unit))
    return f"{value * factor:.7g} {unit}".strip()


def _injected(case: Case, signals: list[str]) -> Facts:
    source = dict(_flat(case.written["source"]))
    if case.search and case.search.vary.startswith("source."):
        path = case.search.vary.removeprefix("source.").casefold().replace(".", " ")
        source = {k: v for k, v in source.items() if not f"{k} ".casefold().startswith(f"{path} ")}
        source[path] = SEARCHED
    frequency = {} if "frequency" in source else {"frequency": f"{case.frequency:g} Hz"}
    facts: Facts = {"source": frequency}
    for path, text in source.items():
        first, _, rest = path.partition(" ")
        number, _, key = rest.partition(" ")
        if first.casefold() != "states" or not number.isdecimal():
            facts["source"][path] = text
        elif int(number) < _MOST_STATES:
            facts.setdefault(f"state {int(number) + 1}", {})[key] = text
        else:
            facts["further states"] = {"": f"{len(case.state_times) - 1} in all; see the scenario"}
    return facts if case.state_times or case.search else facts | _phasors(case, signals)


def _flat(tree: object, path: str = "") -> Iterator[tuple[str, str]]:
    """Each value as it was written, under the keys that lead to it."""
    if isinstance(tree, list) and not (path.casefold() == "states" or _has_mapping(tree)):
        yield path, _listed(tree)[:_MOST_TEXT]
    elif isinstance(tree, Mapping | list):
        for key, value in tree.items() if isinstance(tree, Mapping) else enumerate(tree):
            yield from _flat(value, f"{path} {key}".strip())
    else:
        yield path, str(tree).strip()[:_MOST_TEXT]


def _has_mapping(entries: list[object]) -> bool:
    return any(isinstance(entry, Mapping) for entry in entries)


def _listed(tree: object) -> str:
    return f"[{', '.join(map(_listed, tree))}]" if isinstance(tree, list) else str(tree)


def _phasors(case: Case, signals: list[str]) -> Facts:
    """What a circuit's keys come to: the steady fundamentals from each of its events on."""
    events = {name: time for name, time in case.stimulus.events.items() if time < case.duration}
    starts = ({} if 0 in events.values() else {"the start": 0.0}) | events
    known = [name for name in signals if f"{name}.rms" in case.stimulus.truths]
    ordered = sorted(starts, key=starts.__getitem__)
    times = np.array([starts[name] for name in ordered]) + 1e-6
    return {
        f"rms from {event}": {"at": f"{(starts[event] - inception(case)) * 1e3:.5g} ms"}
        | {name: _polar(phasor, case.stimulus.units[name]) for name, phasor in phasors.items()}
        for event, phasors in zip(ordered, phasors_at(case, known, times), strict=True)
        if known
    }


def _polar(phasor: complex, unit: str) -> str:
    if abs(phasor) < 1e-7:
        return f"0 {unit}"
    return f"{abs(phasor):.4g} {unit} ∠{round(math.degrees(cmath.phase(phasor)), 1) + 0:g}°"
