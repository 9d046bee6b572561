"""A search by bisection for the value at which a decision starts or stops operating."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from bench.planning.waveform import synthesize
from bench.running.procedures.player import Player, confirm
from bench.scoring.nominal import intended
from bench.scoring.own_relay import LEFT_OPEN
from bench.scoring.protection import UNSOUND, Timeline, banded, noted
from bench.scoring.shot import Scored
from bench.scoring.soundness.front_end import level_left_open
from reports import Check
from reports.results import quantity
from scenarios import Case, InputError
from scenarios.cases import Search, tested_state

_PROBES = 5  # values at which the signals' peaks are looked at
_ROOM = 1.05  # for a higher peak between them
_NEARLY_ALL = 0.8  # of a shot's length


class _Unjudged(Exception):
    """A shot's decision says nothing, and this is why."""


def run_search(case: Case, player: Player) -> None:
    search = case.search
    assert search is not None
    blank = Check("protection", search.output, "fail", unit=search.unit, expectation=search.text)
    blank = banded(
        blank, None, search.near, search.near - search.within, search.near + search.within
    )
    if search.near - search.within <= search.low and search.high <= search.near + search.within:
        player.warnings.append(
            f"the search's limit takes in its whole range, so any change of {search.output} passes"
        )
    at = lru_cache(maxsize=2 * _PROBES)(case.at)  # the first shots are at probed values
    shots = _Shots(case, at, search, player, _one_scale(at, search, player))
    try:
        check = noted(_bisect(shots, blank), shots.scale_text())
    except _Unjudged as reason:
        check = replace(blank, verdict="skip", message=str(reason))
    player.checks.append(check)


def _one_scale(at: Callable[[float], Case], search: Search, player: Player) -> dict[str, float]:
    """A relay has one range, so each signal that has none gets that of its largest shot."""
    plan = player.plan(at(search.low), search.low)
    free = [signal for signal in plan.wires if signal not in plan.full_scale]
    peaks = dict.fromkeys(free, 0.0)
    for value in np.linspace(search.low, search.high, _PROBES) if free else ():
        with contextlib.suppress(InputError):  # it is reported if the search comes to it
            waveform = synthesize(at(float(value)), replace(plan, full_scale={}))
            if not waveform.codes[:, : waveform.marker].any():
                continue  # silence has a scale of 1
            for channel, wire in zip(waveform.channels, plan.wires.values(), strict=True):
                if channel.signal in peaks:
                    peak = channel.units_per_code * wire.reach
                    peaks[channel.signal] = max(peaks[channel.signal], peak)
    return {signal: _ROOM * peak for signal, peak in peaks.items() if peak}


@dataclass
class _Shots:
    case: Case
    at: Callable[[float], Case]
    search: Search
    player: Player
    scale: dict[str, float]
    times: dict[float, float | None] = field(default_factory=dict)
    played: list[Scored] = field(default_factory=list)

    def scaled(self, step: float) -> Case:
        shot = self.at(step)
        return replace(shot, full_scale={**self.scale, **shot.full_scale})

    def operates(self, value: float) -> bool:
        shot = self.scaled(value)
        try:
            plan = self.player.plan(shot, value)
        except InputError:  # a peak that the probes missed; any other cause is raised again
            shot = self.at(value)
            plan = self.player.plan(shot, value)
        self.played.append(self.player.play(shot, value, plan))
        self.times[value] = self.operate_time(self.played[-1])
        return self.times[value] is not None

    def operate_time(self, scored: Scored) -> float | None:
        name = self.search.output
        if name not in scored.timelines:
            raise _Unjudged("not judged: a lower layer failed")
        time = scored.timelines[name].first_up(name)
        if any(
            (each.first_up(name) is None) != (time is None) for each in scored.doubts.get(name, ())
        ):
            raise _Unjudged(
                f"{LEFT_OPEN}: its times are too vague to tell whether it operated within a shot;"
                " a witness, or longer states, would settle it"
            )
        return time

    def scale_text(self) -> str:
        parts = []
        for signal in self.played[0].scales:
            if (unit := self.case.stimulus.units.get(signal)) is None:
                continue  # an input that is only held at zero
            used = sorted(abs(each.scales[signal]) for each in self.played)
            ends = dict.fromkeys(quantity(scale, unit) for scale in (used[0], used[-1]))
            parts.append(f"{signal} {' to '.join(ends)}")
        return f"full scale of its shots: {', '.join(parts)}"


def _bisect(shots: _Shots, blank: Check) -> Check:
    """It passes only if both ends of the last bracket are within the limit."""
    search = shots.search
    low, high = search.low, search.high
    at_low = shots.operates(low)
    if shots.operates(high) == at_low:
        ends = f"{quantity(low, search.shown_unit)} and {quantity(high, search.shown_unit)}"
        fault = f"it {'operates at both' if at_low else 'is quiet at both'} {ends}"
        return replace(blank, message=fault)
    side = "below" if at_low else "above"
    if search.operates is None:
        shots.player.warnings.append(
            f"{search.output} operates {side} the change, and a relay that did the opposite would"
            f" pass too; if this is right, add 'operates: {side}' to the search"
        )
    elif search.operates != side:
        return replace(blank, message=f"it operates {side} the change, not {search.operates}")
    while high - low > search.resolution or _straddles_limit(low, high, search):
        middle = (low + high) / 2
        low, high = (middle, high) if shots.operates(middle) == at_low else (low, middle)

    found = (low + high) / 2
    error = max(search.near - low, high - search.near)
    fault = f"it changes at {quantity(found, search.shown_unit)}; expected {search.text}"
    check = replace(
        blank,
        verdict="pass" if error <= search.within else "fail",
        message="" if error <= search.within else fault,
        value=found,
        actual=found,
        limit=search.near + (search.within if found > search.near else -search.within),
        margin=1 - error / search.within,
        uncertainty=(high - low) / 2,
    )
    if cut := _cut_short(shots, *((high, low) if at_low else (low, high))):
        return replace(check, verdict="fail", margin=None, message=f"{cut}; expected {search.text}")
    if not search.vary.startswith("source."):
        return check
    limits = (search.near - search.within, search.near + search.within)
    return level_left_open(check, limits, shots.case, shots.played[-1].gains)


def _straddles_limit(low: float, high: float, search: Search) -> bool:
    """A coarse bracket with a limit inside it decides nothing, and gets a few more shots."""
    limits = (search.near - search.within, search.near + search.within)
    return high - low > search.resolution / 16 and any(low < limit < high for limit in limits)


def _cut_short(shots: _Shots, quiet: float, operating: float) -> str:
    """Why the change was made by the shot's end, if a longer shot at the next limit shows that.

    Near its pickup, an inverse element's speed is linear in the quantity. That tells it from a
    prompt element with a slower one behind it, whose speed jumps.
    """
    case, search = shots.case, shots.search
    onward = math.copysign(1, quiet - operating)
    limits = (search.near - onward * search.within, search.near + onward * search.within)
    limit = next((each for each in limits if onward * (each - quiet) >= 0), None)
    if limit is None or search.is_of_time or not search.low <= limit <= search.high:
        return ""
    start, end = min(case.stimulus.onset, case.duration / 2), case.duration
    if case.state_times:
        number = tested_state(search.vary, case.state_times)
        start, end = case.state_times[number : number + 2]
    took = (shots.times[operating] or 0) - start
    share = (quiet - operating) / (limit - operating)

    def too_slow(at_limit: float) -> bool:
        """Whether it would need the whole shot at `quiet`, if it takes so long at the limit."""
        return ((1 - share) / took + share / at_limit) * _NEARLY_ALL * (end - start) < 1

    if took <= 0 or not too_slow(math.inf):
        return ""
    step = math.copysign(math.inf, limit - search.near)
    longer = confirm(shots.player, shots.scaled(step), step)
    late = f"{search.output} took {quantity(took, 's')} of a shot's {quantity(end - start, 's')}"
    advice = "make the shot longer, or search on the element's pickup"
    if isinstance(longer, str) and case.own_relay:
        raise _Unjudged(
            f"{LEFT_OPEN}: {late}, so only a longer one can show where it starts, and {longer}"
        )
    if isinstance(longer, str):  # the firmware layer has held the board to the reference
        timeline = intended(case.at(step), list(case.nodes))
        longer = Scored([], timelines={search.output: timeline})
    time = shots.operate_time(longer)
    where = (
        f"{UNSOUND}: the shots end too soon to show where it starts, since at"
        f" {quantity(limit, search.shown_unit)}"
    )
    if time is not None and time > start and too_slow(time - start):
        return f"{where} it operates too, after {quantity(time - start, 's')}; {advice}"
    if time is None and _still_timing(longer.timelines[search.output], search.output, end):
        return f"{where} its timer runs too; {advice}"
    if case.own_relay and took > _NEARLY_ALL * (end - start) > 0:
        fastest = min(each for each in shots.times.values() if each is not None) - start
        if took > 2 * fastest:
            shots.player.warnings.append(
                f"{late} at the level found, so it may start at a milder one, too slowly for a"
                f" shot to show; {advice}"
            )
    return ""


def _still_timing(timeline: Timeline, name: str, end: float) -> bool:
    """Whether an element that is sure to trip in the end is picked up for a while after `end`."""
    block, _, part = name.rpartition(".")
    pickup = timeline.outputs.get(f"{block}.pickup")
    if pickup is None or part != "trip" or f"{block}.progress" not in timeline.case.nodes:
        return False
    return bool(pickup[timeline.window(end, (end + timeline.case.duration) / 2)].all())
