"""What changed between a baseline and a later run, and which of it is a regression."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Literal, get_args

from reports.analysis.drift import Drift, Side, check_drift, cost_drift
from reports.analysis.severity import is_looser, worsening
from reports.results.record import CaseResult, Check, Run, is_case_of
from reports.results.wording import describe_case, describe_check

Kind = Literal[
    "incomplete", "new failure", "worse", "missing", "drift",
    "loosened", "fixed", "improved", "renamed", "changed", "added",
]  # fmt: skip
_ORDER: tuple[Kind, ...] = get_args(Kind)
_REGRESSIONS = _ORDER[: _ORDER.index("loosened")]
_BAD = ("fail", "error")
_CASES_NAMED = 3
_FIGURES = re.compile(r"(?<![\w.])[-+]?\.?\d[\d.]*(?:e[-+]?\d+)? ?(?:[nuµmkM]?(?:s|A|V|ohm)\b)?")


@dataclass(frozen=True)
class Finding:
    """`cases` are the ids that it holds for, and none if it is about the run as a whole."""

    kind: Kind
    cases: tuple[str, ...]
    text: str

    def __str__(self) -> str:
        more = len(self.cases) - _CASES_NAMED
        named = ", ".join(self.cases[:_CASES_NAMED]) + (f" and {more} more" if more > 0 else "")
        return ": ".join(part for part in (self.kind, named, self.text) if part)


@dataclass(frozen=True)
class Comparison:
    """`compared` counts the cases that both runs judged. `changes` are no fault of the later."""

    compared: int
    regressions: list[Finding]
    changes: list[Finding]


def compare_runs(baseline: Run, run: Run) -> Comparison:
    names = _new_names(baseline, run)
    earlier = {_renamed(case, names): case for case in baseline.cases if case.verdict != "skip"}
    later = {case.id: case for case in run.cases}
    findings = [*_of_whole_run(baseline, run)]
    findings += [Finding("renamed", (), f"{old} is now {new}") for old, new in names.items()]
    front_end: dict[tuple[Kind, str], list[Finding]] = defaultdict(list)
    for case in run.cases:
        if case.id not in earlier:
            findings += _of_new_case(case)
        elif case.verdict == "skip":
            findings.append(Finding("missing", (case.id,), case.reason or "it was skipped"))
        else:
            for check, finding in _of_case(Side(baseline, earlier[case.id]), Side(run, case)):
                if check and check.layer == "analog":
                    front_end[finding.kind, check.name].append(finding)
                else:
                    findings.append(finding)
    # One wire is behind many cases, and the figures of the first stand for all.
    findings += [_joined(group) for group in front_end.values()]

    for name, case in earlier.items():
        if name in later:
            continue
        if name not in run.planned and _left_out_on_purpose(
            replace(case, id=name, scenario=names.get(case.scenario, case.scenario)), baseline, run
        ):
            findings.append(Finding("changed", (name,), "not selected this time"))
        else:
            findings.append(Finding("missing", (name,), "not in this run"))
    compared = sum(name in earlier and case.verdict != "skip" for name, case in later.items())
    if not compared:
        findings.append(Finding("incomplete", (), "the two runs have no judged case in common"))

    alike: dict[tuple[Kind, str], list[Finding]] = defaultdict(list)
    for finding in sorted(findings, key=lambda finding: _ORDER.index(finding.kind)):
        alike[finding.kind, finding.text].append(finding)
    merged = [_joined(group) for group in alike.values()]
    return Comparison(
        compared,
        [finding for finding in merged if finding.kind in _REGRESSIONS],
        [finding for finding in merged if finding.kind not in _REGRESSIONS],
    )


def _new_names(baseline: Run, run: Run) -> dict[str, str]:
    """A scenario that is gone, while one of the same content has come, was renamed."""
    old, new = ({c.scenario: c.scenario_hash for c in each.cases} for each in (baseline, run))
    gone = defaultdict(list)
    for name in sorted(old.keys() - new.keys(), reverse=True):
        if old[name] and not any(is_case_of(name, each) for each in (*run.planned, *run.left_out)):
            gone[old[name]].append(name)
    return {gone[new[name]].pop(): name for name in sorted(new.keys() - old) if gone[new[name]]}


def _renamed(case: CaseResult, names: dict[str, str]) -> str:
    if case.scenario not in names:
        return case.id
    return names[case.scenario] + case.id.removeprefix(case.scenario)


def _joined(group: Sequence[Finding]) -> Finding:
    cases = dict.fromkeys(name for finding in group for name in finding.cases)
    return Finding(group[0].kind, tuple(cases), group[0].text)


def _of_whole_run(baseline: Run, run: Run) -> Iterator[Finding]:
    if run.problem or not run.finished:
        yield Finding("incomplete", (), run.problem or "the run did not finish")
    if baseline.problem or not baseline.finished:
        yield Finding("changed", (), "the baseline itself was cut short")
    old, new = (each.bench.get("limits") or {} for each in (baseline, run))
    facts = [
        ("firmware", baseline.build, run.build),
        ("bench", baseline.bench.get("name"), run.bench.get("name")),
    ]
    for name in old:
        if name in new and old[name] != new[name]:
            text = f"the bench's {name} limit was {old[name]}, and is {new[name]}"
            yield Finding("loosened" if new[name] > old[name] else "changed", (), text)
    for what, was, now in facts:
        if was != now and now:
            yield Finding("changed", (), f"the {what} was {was}, and is {now}")
    if baseline.bench.get("calibration") != run.bench.get("calibration"):
        yield Finding("changed", (), "the calibration is another")


def _of_new_case(case: CaseResult) -> Iterator[Finding]:
    if case.known:
        yield Finding("added", (case.id,), f"a known failure: {case.known_failure}")
    elif case.verdict in _BAD:
        yield Finding("new failure", (case.id,), describe_case(case))
    elif case.verdict == "pass":
        yield Finding("added", (case.id,), "")


def _of_case(before: Side, after: Side) -> Iterator[tuple[Check | None, Finding]]:
    """Each finding, with the check that drifted if it is a drift."""
    was, now, ids = before.case, after.case, (after.case.id,)
    pairs = _paired(was.checks, now.checks)
    broken = [
        new
        for old, new in pairs
        if new and new.verdict in _BAD and (old is None or old.verdict not in _BAD)
    ]
    newly_known = now.known and not was.known_failure
    if newly_known:
        yield None, Finding("loosened", ids, f"now a known failure: {now.known_failure}")
    # A baseline in which the scenario failed shows what is known, and anything more is new.
    excused = newly_known and not any(
        case.verdict == "fail" for case in before.run.cases if case.scenario == was.scenario
    )
    if now.verdict in _BAD and not excused and (broken or was.verdict != now.verdict):
        why = describe_check(broken[0]) if broken else describe_case(now)
        yield None, Finding("new failure", ids, why)
    elif was.verdict in _BAD and now.verdict == "pass":
        yield None, Finding("fixed", ids, "")
    if was.scenario_hash != now.scenario_hash:
        yield None, Finding("changed", ids, "the scenario is another")

    for old, new in pairs:
        if old is None or old.verdict == "skip":
            continue
        if new is None or new.verdict == "skip":
            accepted = now.verdict == "pass" or (now.known and not excused)
            if accepted and (old.layer == "protection" or old.name == "cost"):
                lost = f"no longer checked: {old.expectation or old.name}"
                yield None, Finding("missing", ids, lost)
            continue
        if old.expectation != new.expectation:
            kind: Kind = "loosened" if is_looser(old, new) else "changed"
            yield None, Finding(kind, ids, f"'{old.expectation}' is now '{new.expectation}'")
        if (new.layer, new.name) == ("link", "cost") and (new.limit or 0) > (old.limit or 0):
            text = f"the budget was {old.limit or 0:g} {old.unit}, and is {new.limit:g}"
            yield None, Finding("loosened", ids, text)
        if old.verdict == new.verdict == "fail" and (how := worsening(old, new, before, after)):
            yield new, Finding("worse", ids, f"{new.layer}: {new.name}: {how}")
        if old.verdict == new.verdict == "pass":
            for drift in check_drift(old, new, before, after):
                yield new, _drifted(drift, ids)
    for drift in cost_drift(was, now):
        yield None, _drifted(drift, ids)


def _drifted(drift: Drift, ids: tuple[str, ...]) -> Finding:
    return Finding("improved" if drift.better else "drift", ids, f"{drift.name}: {drift.text}")


def _paired(
    before: Sequence[Check], after: Sequence[Check]
) -> list[tuple[Check | None, Check | None]]:
    """Each check with itself in the other run. An expectation whose figures were edited is still
    the same one."""
    old, new = ({(c.layer, c.name, c.expectation): c for c in checks} for checks in (before, after))
    edited = _by_wording([check for key, check in old.items() if key not in new])
    fresh = _by_wording([check for key, check in new.items() if key not in old])
    pairs: list[tuple[Check | None, Check | None]] = [
        (old[key], check) for key, check in new.items() if key in old
    ]
    return pairs + [(edited.get(key), fresh.get(key)) for key in fresh | edited]


def _by_wording(checks: Sequence[Check]) -> dict[tuple[str, int], Check]:
    seen: Counter[str] = Counter()
    keyed = {}
    for check in checks:
        wording = f"{check.layer} {check.name} {_FIGURES.sub('', check.expectation)}"
        seen[wording] += 1
        keyed[wording, seen[wording]] = check
    return keyed


def _left_out_on_purpose(case: CaseResult, baseline: Run, run: Run) -> bool:
    """A list of files that is merely shorter is not on purpose: a shell pattern gives one too,
    when a file has been deleted."""
    was, now = baseline.request, run.request
    if now.get("failed"):
        return True
    if "deselected" in now:
        return _left_out_of_session(case, run)
    if now.get("selection") and now["selection"] != was.get("selection"):
        return True
    text, tags = now.get("text", ""), {tag.casefold() for tag in now.get("tags", ())}
    if text != was.get("text", "") and text.casefold() not in case.id.casefold():
        return True
    untagged = tags and not tags & {tag.casefold() for tag in case.tags}
    if untagged and now.get("tags") != was.get("tags"):
        return True
    if any(other.scenario == case.scenario for other in run.cases):
        return False
    return bool(was) and _is_part_of(now.get("targets", ()), was.get("targets", ()))


def _left_out_of_session(case: CaseResult, run: Run) -> bool:
    """pytest collects a case before it deselects it, so one that it never saw is gone. Only where
    tests are asked for by name, or by `--lf`, are whole files passed over."""
    if case.id in run.left_out or case.id.startswith(tuple(run.request["deselected"])):
        return True
    by_name = any("::" in s or s.startswith("lf=") for s in run.request.get("selection", ()))
    seen = (*run.planned, *run.left_out)
    return by_name and not any(is_case_of(case.scenario, name) for name in seen)


def _is_part_of(targets: Sequence[str], earlier: Sequence[str]) -> bool:
    """Stored paths are absolute, names are of the shipped library, and no target is all of it."""
    paths, wholes = [PurePath(t) for t in targets], {PurePath(t) for t in earlier or ["."]}
    return bool(paths) and all(wholes & set(path.parents) for path in paths)
