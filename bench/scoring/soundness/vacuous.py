"""Warnings of checks that passed, and that a dead or a wrong relay would pass too."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np

from bench.scoring.nominal import intended
from bench.scoring.protection import Timeline, arrived
from reference import Block
from reports import Check
from reports.results import quantity
from scenarios import Case
from scenarios.cases import Expectation

_FAR = 0.5  # of the way to operating
_POINTS_PER_CYCLE = 32


def vacuous(
    case: Case, passed: Mapping[str, Check], timelines: Mapping[str, Timeline]
) -> Iterator[str]:
    quiet = [each for each in case.expectations if each.kind == "stays" and each.target == 0]
    alive = [each for each in case.expectations if each not in quiet and not _takes_zero(each)]
    # One element that came near is enough to make the case a test.
    far = not alive and all(_how_near(case, each) for each in quiet)
    for each in (each for each in case.expectations if each.text in passed):
        dead = f"a dead relay meets '{each.text}' too"
        idle = case.nodes[each.output].idle if each.kind == "stays" else ""
        if idle and not any(_alike(case, each, other) for other in alive):
            yield f"{dead}: {idle}"
        elif each in quiet and far:
            advice = "it counts only beside a case in which it must operate"
            yield f"{dead}: {_how_near(case, each)}; {advice}"
        elif each.kind in ("near", "settles", "tve") and each.target and _takes_zero(each):
            yield f"{dead}: the limit is so wide that zero is within it"
        elif not alive and not quiet and _far_under(case, each, passed[each.text]):
            yield f"{dead}; add a lower limit"
        elif all(_takes_true(case, other) for other in case.expectations):
            yield f"a stuck relay meets '{each.text}' too; also expect a time when it is down"
        elif each.is_change and _changed_before(case, each, timelines.get(each.output)):
            had = "been up" if each.is_operation else "fallen"
            yield (
                f"{each.output} had also {had} before the window, where nothing is expected of"
                " it; to fail that, write 'after' in place of 'from'"
            )
        elif each.kind == "settles" and _only_just(case, each, passed[each.text]):
            yield (
                f"{each.output} settled in the last half cycle of its window, as one that still"
                " swings may; give 'before', and a window that runs on after it"
            )


def _takes_zero(check: Expectation) -> bool:
    if check.kind in ("below", "overshoots"):
        return isinstance(check.target, float) and check.target > 0
    if check.kind not in ("near", "settles", "tve") or check.unit == "deg":
        return False
    size = abs(check.target) if isinstance(check.target, float) else np.inf
    return (check.within or 0) >= (1 if check.relative else size) or check.floor >= size


def _takes_true(case: Case, check: Expectation) -> bool:
    is_true = check.kind == "stays" and check.target == 1
    return is_true and len(case.nodes[check.output].output.labels) == 2


def _far_under(case: Case, expectation: Expectation, check: Check) -> bool:
    """Of an upper limit. The firmware layer shows that a block is alive, but not that it is fed."""
    if expectation.kind not in ("below", "overshoots"):
        return False
    return bool(case.own_relay) or (check.unit == "%" and (check.value or 0) < -_FAR)


def _changed_before(case: Case, check: Expectation, timeline: Timeline | None) -> bool:
    """A block cannot be up unseen: the firmware layer judges every sample of it."""
    alike = [each for each in case.expectations if each.output == check.output]
    if (
        timeline is None
        or not (case.own_relay and check.start)
        or min(each.start for each in alike) < check.start
    ):
        return False
    window = timeline.window(0, check.start)
    if check.is_operation:
        return bool(timeline.output(check.output)[window].any())
    there = arrived(check, timeline)[window]
    return bool((there[1:] & ~there[:-1]).any())


def _only_just(case: Case, expectation: Expectation, check: Check) -> bool:
    half = 0.5 / case.frequency
    return (check.value or 0) > max(expectation.end - half, expectation.start + half)


def _block(case: Case, expectation: Expectation) -> Block:
    name = expectation.output.partition(".")[0]
    return next(block for block in case.chain.blocks if block.name == name)


def _alike(case: Case, one: Expectation, other: Expectation) -> bool:
    """Beside a block of its kind that works, one that is switched off tests the switch."""
    first, second = _block(case, one), _block(case, other)
    return first.algorithm is second.algorithm and first is not second


@lru_cache(maxsize=256)  # a mutation campaign asks again for each mutant
def _how_near(case: Case, expectation: Expectation) -> str:
    """Empty if a block came near enough to operating for the check to mean something."""
    if case.own_relay:
        times = np.arange(0, expectation.end, 1 / (_POINTS_PER_CYCLE * case.frequency))
        signals = case.stimulus.sample(case.own_relay.needs or [*case.stimulus.units], times)
        peaks = ", ".join(
            f"{name} {quantity(float(np.abs(values).max()), case.stimulus.units[name])}"
            for name, values in signals.items()
        )
        return f"how near it came is not known, with peaks of {peaks}"
    if idle := case.nodes[expectation.output].idle:
        return idle
    block = _block(case, expectation)
    delay, pickup = block.settings.get("delay", 0), block.settings.get("pickup")
    is_trip = expectation.output.endswith(".trip")
    parts = ("progress", "operate", "bias")
    own = {part: name for part in parts if (name := f"{block.name}.{part}") in case.nodes}
    terms = block.inputs.get("x", ()) if "progress" in own else ()
    if is_trip and not own.get("progress") and delay > expectation.end:
        return f"its delay is {quantity(delay, 's')}, and it had {quantity(expectation.end, 's')}"
    if not own or not pickup or any(term.source not in case.nodes for term in terms):
        return ""
    timeline = intended(case, [*own.values(), *(term.source for term in terms)])
    window = timeline.window(expectation.start, expectation.end)
    levels = [timeline.outputs[name] for part, name in own.items() if part != "progress"]
    levels = levels or [np.sum([t.weight * timeline.outputs[t.source] for t in terms], axis=0)]
    level = max(float(each[window].max(initial=0)) for each in levels) / pickup
    reached = f"it came to {100 * level:.0f} % of its pickup"
    if level < _FAR:
        return reached
    if is_trip and "progress" in own:
        progress = float(timeline.outputs[own["progress"]][window].max(initial=0))
        if (level > 1 or delay > expectation.end) and progress < _FAR:
            return f"{reached}, and {100 * progress:.0f} % of its time"
    return ""
