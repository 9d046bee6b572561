"""JUnit XML: one test case for each case."""

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, tostring

from reports.results.record import CaseResult, Run
from reports.results.wording import describe_case, describe_check, printable, unplayed_ids

JUNIT = "junit.xml"
_TAGS = {"fail": "failure", "error": "error", "skip": "skipped"}


def junit_case(case: CaseResult) -> str:
    element = Element(
        "testcase",
        name=printable(case.id),
        classname=printable(case.scenario or "relaybench"),
        time=f"{case.played_seconds:.3f}",
    )
    if case.verdict != "pass":
        outcome = SubElement(element, _TAGS[case.verdict], message=describe_case(case))
        if case.first_problem:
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
    if run.problem or not run.finished:
        extra.append(CaseResult("run", "error", reason=run.problem or "the run did not finish"))
    elif unplayed := unplayed_ids(run):
        extra += [CaseResult(name, "error", reason="not played") for name in unplayed]
    elif run.verdict == "skip":
        extra.append(CaseResult("run", "error", reason="no case was judged"))
    counts = Counter(case.verdict for case in [*run.cases, *extra])
    suite = (
        f'<testsuite name="relaybench{" (virtual bench)" if run.virtual else ""}"'
        f' tests="{counts.total()}" failures="{counts["fail"]}" errors="{counts["error"]}"'
        f' skipped="{counts["skip"]}" time="{run.wall_seconds:.3f}">'
    )
    lines = ['<?xml version="1.0" encoding="utf-8"?>', "<testsuites>", suite, _properties(run)]
    lines += map(junit_case, [*run.cases, *extra])
    return "\n".join([*lines, "</testsuite>", "</testsuites>", ""])
