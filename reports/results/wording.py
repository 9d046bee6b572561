"""Results in words, shared by every report."""

import math
import re
from collections import Counter
from pathlib import Path

from reports.results.record import CaseResult, Check, Run

NOT_MEASURED = "not measured"
LOOSENED = "loosened"
TROUBLESHOOTING = "troubleshooting.md"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_STATE_KEY = re.compile(r"source\.states\.(\d{1,9})(?:\.\w+)+")
_PREFIXES = {-3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M"}
_SCALED = {"%": 1e2, "ppm": 1e6}


def printable(text: str) -> str:
    """Control characters written out as escapes, so that they act on no terminal or parser."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def quantity(value: float | None, unit: str) -> str:
    """Four digits with a prefix. A ratio has the unit it is best read in: % or ppm."""
    if value is None:
        return "none"
    if unit in _SCALED:
        return f"{value * _SCALED[unit]:.4g} {unit}"
    if unit in ("A", "V", "s", "ohm") and value and math.isfinite(value):
        step = min(max(math.floor(math.log10(abs(value)) / 3), -3), 2)
        return f"{value / 1000**step:.4g} {_PREFIXES[step]}{unit}"
    digits = f"{value:.0f}" if abs(value) < 1e9 and value == int(value) else f"{value:.4g}"
    return f"{digits} {unit}".strip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def margin_text(margin: float) -> str:
    """Rounded down, so that a margin never reads as more than it is, nor a failure as 0 %."""
    if not math.isfinite(margin):
        return "none"
    if margin < -100:
        return "< −10,000 %"
    digits = 1 if abs(margin) < 0.1 else 0
    percent = math.floor(margin * 10 ** (2 + digits) + 1e-9 * (margin > 0)) / 10**digits
    return f"{percent:,.{digits}f} %".replace("-", "−")


def parameter_text(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.6g}"


def sentence(check: Check) -> str:
    """What went wrong, in plain words."""
    fault, _, expected = check.message.partition("; expected")
    when = "" if check.time is None else f" at {check.time * 1e3:.2f} ms"
    if expected:
        fault = fault.removeprefix("it ") if fault.startswith("it ") else f"– {fault}"
        wanted = expected.lstrip(": ").removeprefix(f"{check.name} ")
        # A scenario's keys count states from 0, and the report's tables from 1.
        wanted = _STATE_KEY.sub(lambda key: f"{key[0]} (state {int(key[1]) + 1})", wanted)
        return printable(f"{check.name} {fault}{when}; expected: {wanted}.")
    figures = ""
    if check.value is not None and check.limit is not None:
        value, limit = (quantity(figure, check.unit) for figure in (check.value, check.limit))
        off = "off by " if check.layer == "firmware" and check.limit else ""
        figures = f" ({off}{value}, limit {limit})"
    return printable(f"{check.name}{when}: {fault.rstrip('.')}{figures}.")


def unplayed_ids(run: Run) -> list[str]:
    ended = {case.id for case in run.cases}
    return [name for name in run.planned if name not in ended]


def skipped_share(run: Run) -> str:
    """Rounded up, so that one case in a thousand does not read as none. Empty if there is none."""
    skipped = sum(case.verdict == "skip" for case in run.cases)
    total = len(run.cases) + len(unplayed_ids(run))
    if not skipped:
        return ""
    percent = min(math.ceil(100 * skipped / total), 100 - (skipped < total))
    return f"{skipped:,} of {counted(total, 'case')} skipped ({percent} %)"


def mended_notes(run: Run) -> list[str]:
    return [
        f"{name} is marked as a known failure, but none of its cases fails; remove known_failure"
        for name in run.mended
    ]


def known_note(case: CaseResult) -> str:
    if case.known:
        return f"known failure: {case.known_failure}"
    uncovered = case.known_failure and case.verdict == "fail"
    return "known_failure does not cover a crash or a wrong waveform" if uncovered else ""


def is_loosening(change: str) -> bool:
    return change.startswith(f"{LOOSENED}:")


def describe_check(check: Check) -> str:
    figures = []
    if check.value is not None:
        figures.append(f"value {quantity(check.value, check.unit)}")
    if check.limit is not None:
        figures.append(f"limit {quantity(check.limit, check.unit)}")
    if check.time is not None:
        figures.append(f"at {check.time * 1e3:.2f} ms")
    parts = [check.message, f"({', '.join(figures)})" if figures else ""]
    return printable(f"{check.layer}: {check.name}: {' '.join(part for part in parts if part)}")


def describe_case(case: CaseResult) -> str:
    """Why a case did not pass, or nothing."""
    problem = case.first_problem
    return describe_check(problem) if problem else printable(case.reason)


def printable_lines(text: str) -> str:
    return "\n".join(printable(line) for line in text.split("\n"))


def unmeasured(run: Run) -> list[str]:
    """What the bench could not see of the firmware, in how many cases, and why."""
    names: dict[str, dict[str, None]] = {}
    counts: Counter[str] = Counter()
    for case in run.cases:
        unseen = [
            check
            for check in case.checks
            if (check.layer, check.verdict) == ("firmware", "skip")
            and check.message.startswith(NOT_MEASURED)
        ]
        counts.update({check.message for check in unseen})
        for check in unseen:
            names.setdefault(check.message, {})[check.name] = None
    return [
        f"{' and '.join(names[why])} {NOT_MEASURED} in {counted(count, 'case')}"
        + why.removeprefix(NOT_MEASURED)
        for why, count in counts.items()
    ]


def troubleshooting_page() -> Path:
    """A wheel carries the manual inside this package, and a checkout has it beside."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "docs"
    return (shipped if shipped.is_dir() else package.parent / "docs") / TROUBLESHOOTING


def where_to_look(section: str = "") -> str:
    """The terminal's line, which has a path of this PC."""
    under = f', under "{section}"' if section else ""
    return printable(f"What to try: {troubleshooting_page()}{under}")


def _section_of(check: Check) -> str:
    is_the_bench = (check.layer, check.name) == ("link", "bench")
    return "Bench errors" if is_the_bench else f"The {check.layer} layer"


def section_for(run: Run) -> str:
    """The heading of the troubleshooting page for the first thing that kept a run from passing."""
    if run.verdict == "skip":
        return "Skipped cases"
    for case in run.cases:
        if not case.known and (problem := case.first_problem):
            return _section_of(problem)
    if run.verdict == "fail":
        return "Regressions"
    # Skips that were forbidden are an error of the run too, and it is not known which this is.
    return "" if skipped_share(run) else "Bench errors"
