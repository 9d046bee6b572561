"""JUnit XML: one test case for each case."""

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, tostring

from reports.results.record import CaseResult, Run
from reports.results.wording import (
    describe_case,
    describe_check,
    known_note,
    mended_notes,
    printable,
    unplayed_ids,
)

JUNIT = "junit.xml"
_TAGS = {"fail": "failure", "error": "error", "skip": "skipped", "known": "skipped"}


def junit_case(case: CaseResult, name: str) -> str:
    """A known failure is `skipped`, as pytest writes an expected one."""
    element = Element(
        "testcase",
        name=name,
        classname=printable(case.scenario or "relaybench"),
        time=f"{case.played_seconds:.3f}",
    )
    if case.verdict != "pass":
        message = printable(known_note(case)) if case.known else describe_case(case)
        outcome = SubElement(element, _TAGS[case.outcome], message=message)
        if case.known:
            outcome.set("type", "known_failure")
        elif case.first_problem:
            outcome.set("type", case.first_problem.layer)
        outcome.text = "\n".join(
            describe_check(check) for check in case.checks if check.verdict in ("fail", "error")
        )
    notes = [f"retried: {why}" for why in case.retries] + [f"warning: {w}" for w in case.warnings]
    if notes:
        SubElement(element, "system-out").text = "\n".join(map(printable, notes))
    return tostring(element, encoding="unicode")


def _properties(run: Run) -> str:
    facts = {
        "started": run.started,
        "firmware": run.build,
        "seed": str(run.seed),
        "operator": run.operator,
        "serial_number": run.serial_number,
    }
    element = Element("properties")
    for name, value in facts.items():
        if value:
            SubElement(element, "property", name=name, value=printable(value))
    return tostring(element, encoding="unicode")


def junit_document(run: Run) -> str:
    """What spoils the run as a whole becomes a test case too, so that CI never shows it green."""
    extra = [CaseResult("baseline", "fail", reason=text) for text in run.regressions]
    extra += [CaseResult("known_failure", "fail", reason=text) for text in mended_notes(run)]
    if run.problem or not run.finished:
        extra.append(CaseResult("run", "error", reason=run.problem or "the run did not finish"))
    elif unplayed := unplayed_ids(run):
        extra += [CaseResult(name, "error", reason="not played") for name in unplayed]
    elif run.verdict == "skip":
        extra.append(CaseResult("run", "error", reason="no case was judged"))
    cases = [*run.cases, *extra]
    counts = Counter("skip" if case.known else case.verdict for case in cases)
    suite = (
        f'<testsuite name="relaybench{" (virtual bench)" if run.virtual else ""}"'
        f' tests="{counts.total()}" failures="{counts["fail"]}" errors="{counts["error"]}"'
        f' skipped="{counts["skip"]}" time="{run.wall_seconds:.3f}">'
    )
    lines = ['<?xml version="1.0" encoding="utf-8"?>', "<testsuites>", suite, _properties(run)]
    lines += map(junit_case, cases, _distinct_names(cases))
    return "\n".join([*lines, "</testsuite>", "</testsuites>", ""])


def _distinct_names(cases: list[CaseResult]) -> list[str]:
    """CI servers show only one of the test cases that share a name."""
    names: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for case in cases:
        name = plain = printable(case.id)
        while name in names:
            repeats[plain] += 1
            name = f"{plain} ({repeats[plain] + 1})"
        names[name] = None
    return list(names)
