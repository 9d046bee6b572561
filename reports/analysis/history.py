"""Many runs of one bench, oldest first: what fails and since when, what flickers, what creeps."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reports.store.folder import RESULTS, RunFolderError, open_summary
from reports.store.links import is_link
from reports.store.summary import Summary

_PASS, _FAIL, _KNOWN = b"pfk"
_SIGMAS = 5
_FEWEST_FOR_TREND = 8
_LEAST_TREND = 0.05  # of the allowance; less is not worth a line


@dataclass(frozen=True)
class Entry:
    folder: Path
    summary: Summary


@dataclass(frozen=True)
class Failing:
    """A case that failed when it was last judged. `edited` says that its scenario changed between
    `last_good` and `first_bad`."""

    case: str
    first_bad: Entry
    last_good: Entry | None
    edited: bool
    known: bool = False


@dataclass(frozen=True)
class Flaky:
    case: str
    failures: int
    judged: int


@dataclass(frozen=True)
class Trend:
    """The least margin of a case's expectations, in the runs of its present scenario."""

    case: str
    margins: list[float]
    change: float


@dataclass(frozen=True)
class History:
    bench: str
    runs: Sequence[Entry]
    failing: list[Failing]
    flaky: list[Flaky]
    trends: list[Trend]


def find_runs(parent: Path, warn: Callable[[str], None]) -> list[Entry]:
    """The run folders directly in `parent`, oldest first. Links are not followed."""
    if (parent / RESULTS).exists():
        raise RunFolderError(f"{parent}: this is one run; name the folder that holds the runs")
    try:
        folders = sorted(path for path in parent.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise RunFolderError(f"{parent}: not a folder of runs: {error.strerror}") from None
    entries = []
    for folder in folders:
        if folder.is_dir() and not is_link(folder):
            try:
                entries.append(Entry(folder, open_summary(folder)))
            except RunFolderError as error:
                warn(f"passed over {error}")
    return sorted(entries, key=lambda entry: entry.summary.time)


def histories(entries: Sequence[Entry]) -> list[History]:
    """One for each bench: a case that passes on one and fails on another is not flaky."""
    by_bench = defaultdict(list)
    names = [entry.summary.bench for entry in entries if entry.summary.bench] or [""]
    for entry in entries:
        # A pytest session whose bench never opened does not know its name.
        by_bench[entry.summary.bench or names[-1]].append(entry)
    return [_history(bench, runs) for bench, runs in by_bench.items()]


def _history(bench: str, runs: Sequence[Entry]) -> History:
    rows, places = _rows(runs)
    shape = len(rows), len(runs)
    verdicts, scenarios = np.zeros(shape, np.uint8), np.zeros(shape, np.int64)
    margins = np.full(shape, np.nan)
    for column, (run, place) in enumerate(zip(runs, places, strict=True)):
        verdicts[place, column] = np.frombuffer(run.summary.verdicts.encode(), np.uint8)
        scenarios[place, column] = run.summary.scenarios
        margins[place, column] = np.array(run.summary.margins, dtype=np.float64)
    builds = [run.summary.build for run in runs]

    history = History(bench, runs, [], [], [])
    for name, row in rows.items():
        judged = np.flatnonzero(np.isin(verdicts[row], (_PASS, _FAIL, _KNOWN)))
        if not len(judged):
            continue
        failed, versions = verdicts[row, judged] != _PASS, scenarios[row, judged]
        if failed[-1]:
            # A crash in a case with a known failure dates from the crash, not from the old bug.
            known = bool(verdicts[row, judged[-1]] == _KNOWN)
            bad = failed if known else verdicts[row, judged] == _FAIL
            first = int(np.flatnonzero(~bad).max(initial=-1)) + 1
            last_good = runs[judged[first - 1]] if first else None
            edited = bool(first and versions[first] != versions[first - 1])
            history.failing.append(Failing(name, runs[judged[first]], last_good, edited, known))
        if failed.any() and _is_flaky(failed, versions, [builds[run] for run in judged]):
            history.flaky.append(Flaky(name, int(failed.sum()), len(failed)))
        series = margins[row, judged[~failed & (versions == versions[-1])]]
        if trend := _trend(name, series[np.isfinite(series)]):
            history.trends.append(trend)
    history.flaky.sort(key=lambda flaky: -flaky.failures)
    history.trends.sort(key=lambda trend: trend.change)
    return history


def _rows(runs: Sequence[Entry]) -> tuple[dict[str, int], list[list[int]]]:
    """The row of each case by its latest id, and of each run's cases. A new id takes over the row
    of one that is absent, if their scenarios have the same content and their parameters agree."""
    rows: dict[str, int] = {}
    hashes: dict[str, int] = {}
    places = []
    for run in runs:
        present = dict(zip(run.summary.ids, run.summary.scenarios, strict=True))
        if fresh := present.keys() - rows.keys():
            absent = sorted(rows.keys() - present.keys())
            gone = {(hashes[name], name.partition("[")[2]): name for name in absent if hashes[name]}
            for name in filter(fresh.__contains__, present):
                old = gone.pop((present[name], name.partition("[")[2]), None)
                rows[name] = len(rows) if old is None else rows.pop(old)
        hashes |= present
        places.append([rows[name] for name in run.summary.ids])
    return rows, places


def _is_flaky(failed: NDArray[np.bool_], versions: NDArray[np.int64], builds: list[str]) -> bool:
    """It passed after failing with nothing changed, or it keeps coming back from build to build."""
    recoveries = failed[:-1] & ~failed[1:] & (versions[:-1] == versions[1:])
    seen_failing = set()
    for is_failure, played in zip(failed, zip(builds, versions, strict=True), strict=True):
        if is_failure:
            seen_failing.add(played)
        elif played in seen_failing:
            return True
    # A bad build that is tried twice is not chance, so each recovery counts for its own build.
    return len({builds[run] for run in np.flatnonzero(recoveries)}) > 1


def _trend(case: str, margins: NDArray[np.float64]) -> Trend | None:
    """A straight line through the margins, if its slope stands clear of their scatter."""
    count = len(margins)
    if count < _FEWEST_FOR_TREND:
        return None
    place, centred = np.arange(count) - (count - 1) / 2, margins - margins.mean()
    slope = float(place @ centred / (place @ place))
    unexplained = float(np.sum((centred - slope * place) ** 2))
    # Wilks's likelihood-ratio test, which is not fooled by a line through only a few points.
    significant = float(centred @ centred) > unexplained * np.exp(_SIGMAS**2 / (count - 2))
    change = slope * (count - 1)
    return (
        Trend(case, margins.tolist(), change)
        if significant and abs(change) > _LEAST_TREND
        else None
    )
