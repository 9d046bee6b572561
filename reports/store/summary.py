"""What history needs of a run, kept beside results.json at a hundredth of its size."""

from __future__ import annotations

import json
import zlib
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from reports.results.record import FORMAT, CaseResult, Run
from reports.results.shapes import check_shape

SUMMARY = "summary.json"
# What JSON of the wrong shape raises as it is read.
DAMAGE = (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError)
_TEXTS = ("started", "verdict", "bench", "build", "baseline", "verdicts", "baseline_started")


@dataclass(frozen=True)
class Summary:
    """By case: `verdicts` has the first letter of each outcome, `scenarios` a short hash, and
    `margins` the least margin of its expectations. `narrowed` says that some were not selected."""

    started: str
    verdict: str
    bench: str
    build: str
    baseline: str
    ids: list[str]
    verdicts: str
    scenarios: list[int]
    margins: list[float | None]
    baseline_started: str = ""
    regressed: bool = False
    narrowed: bool = False

    def __post_init__(self) -> None:
        check_shape(vars(self), dict.fromkeys(_TEXTS, str), "")
        kinds = (
            (self.ids, {str}),
            (self.scenarios, {int}),
            (self.margins, {float, int, type(None)}),
        )
        if any(set(map(type, column)) - allowed for column, allowed in kinds):
            raise ValueError("its cases are of the wrong kind")
        columns = (self.ids, self.verdicts, self.scenarios, self.margins)
        if len({len(column) for column in columns}) != 1 or self.verdicts.strip("pfesk"):
            raise ValueError("its cases do not add up")
        datetime.fromisoformat(self.started).astimezone()

    @property
    def time(self) -> datetime:
        return datetime.fromisoformat(self.started).astimezone()

    @classmethod
    def of(cls, run: Run) -> Summary:
        return cls(
            run.started,
            run.verdict,
            _bench_name(run),
            run.build,
            str(run.request.get("baseline") or ""),
            [case.id for case in run.cases],
            "".join(case.outcome[0] for case in run.cases),
            [zlib.crc32(case.scenario_hash.encode(errors="replace")) for case in run.cases],
            [_least_margin(case) for case in run.cases],
            run.baseline_started,
            bool(run.regressions),
            bool(run.left_out or any(run.request.get(key) for key in ("text", "failed"))),
        )


def _bench_name(run: Run) -> str:
    """Runs of one name share a history. Old captures judged anew say nothing of today's relay."""
    benches = run.bench.get("benches", {}).values() or [run.bench]
    name = " + ".join(sorted({str(bench.get("name", "")) for bench in benches}))
    return f"{name} (rescored)" if "rescored_from" in run.bench else name


def _least_margin(case: CaseResult) -> float | None:
    margins = [c.margin for c in case.checks if c.layer == "protection" and c.margin is not None]
    return round(min(margins), 4) if margins else None


def summary_text(run: Run, results: Path) -> str:
    """`results` is the results.json that the summary stands for."""
    status = results.stat()
    source = [status.st_size, status.st_mtime_ns, _checksum(results)]
    stored = {"format": FORMAT, "source": source, "summary": vars(Summary.of(run))}
    return json.dumps(stored, separators=(",", ":"))


def stored_summary(results: Path) -> Summary | None:
    """None unless there is one, and it is of this very results.json, which alone is the record."""
    try:
        stored = json.loads(results.with_name(SUMMARY).read_bytes())
        size, modified, checksum = stored["source"]
        status = results.stat()
        if stored["format"] > FORMAT or size != status.st_size:
            return None
        # A copy has another date, and the same content.
        if modified != status.st_mtime_ns and checksum != _checksum(results):
            return None
        return Summary(**stored["summary"])
    except (OSError, *DAMAGE):
        return None


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(1 << 18):
            checksum = zlib.crc32(block, checksum)
    return checksum
