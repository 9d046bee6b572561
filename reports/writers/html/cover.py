"""The cover: what was tested, by whom and with what, the lines to sign, and a summary by test."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from reports.results.record import Run
from reports.results.wording import margin_text
from reports.writers.html.cases import least_margin
from reports.writers.html.markup import Markup, badge, join, lines, listed, section, table, tag
from reports.writers.html.verdict import headline, moment, tally
from reports.writers.tables import Sheet

_OUTCOMES = {"fail": "failed", "known": "known", "error": "in error", "skip": "skipped"}


def cover_section(run: Run, sheets: Sequence[Sheet]) -> Markup:
    cover = run.cover
    missing = "not stored" if run.bench.get("rescored_from") and not cover else "not given"
    firmware = [cover.get("firmware"), run.build and f"build {run.build}"]
    relay = {
        "Maker": cover.get("maker", missing),
        "Model": cover.get("model", missing),
        "Serial number": run.serial_number or missing,
        "Firmware": ", ".join(filter(None, firmware)) or "not known",
    }
    occasion = {
        "Place": cover.get("place", missing),
        "Operator": run.operator or missing,
        "Date": moment(_played(run)),
        "Bench": run.bench.get("name", ""),
    }
    settings = ", ".join(f"{name} {text}" for name, text in cover.get("settings", {}).items())
    stated = {"Stated settings": settings, "Remarks": lines(cover.get("remarks", ""))}
    headings = ("instrument", "serial number or address", "calibrated", "due", "certificate")
    instruments = list(_instruments(run, missing))
    return section(
        "cover",
        "Test object and instruments",
        tag("div", listed(relay), listed(occasion), class_="columns"),
        listed(stated),
        table(headings, instruments, "instruments") if instruments else "",
        _signatures(run),
        _summary(sheets),
    )


def _played(run: Run) -> str:
    return str(run.bench.get("rescored_from") or run.started)


def _instruments(run: Run, missing: str) -> Iterator[Sequence[str]]:
    """Those that the cover names, and then those that the bench found and the cover lacks."""
    named = run.cover.get("instruments", ())
    benches: list[Mapping[str, Any]] = list(run.bench.get("benches", {}).values()) or [run.bench]
    found = [(u["identity"], u["resource"]) for b in benches for u in b.get("generators", ())]
    for each in named:
        due = each.get("due", "")
        if due and due < _played(run)[:10]:
            due = tag("b", f"{due}: overdue", class_="fail")
        serial = each.get("serial_number", "")
        yield (
            each["name"],
            serial,
            each.get("calibrated", missing),
            due,
            each.get("certificate", ""),
        )
    serials = {each.get("serial_number") for each in named}
    for identity, resource in found:
        if not serials & {field.strip() for field in identity.split(",")}:
            yield identity, resource, "simulated" if run.virtual else missing, "", ""
    for bench in benches:
        if witness := bench.get("witness"):
            yield f"Witness {witness.get('name', '')}", witness.get("port") or "", "", "", ""
        if calibration := bench.get("calibration"):
            yield "Wires and front end", bench.get("name", ""), calibration["date"][:10], "", ""


def _signatures(run: Run) -> Markup:
    where = " on a virtual bench" if run.virtual else ""
    people = ("Tested by", run.operator), ("Approved by", run.cover.get("approver", ""))
    blanks = [
        tag("div", tag("span", filled), tag("small", label))
        for role, name in people
        for label, filled in ((role, name), ("Signature", ""), ("Date", ""))
    ]
    verdict = tag("b", f"{headline(run)}{where}", class_=run.verdict)
    return tag(
        "div",
        tag(
            "p", f"The verdict of the run of {moment(run.started)} is ", verdict, f": {tally(run)}."
        ),
        tag("div", *blanks, class_="blanks"),
        class_="signatures",
    )


def _summary(sheets: Sequence[Sheet]) -> Markup:
    rows = []
    for number, sheet in enumerate(sheets, 1):
        cases = [entry.case for entry in sheet.entries]
        counts = Counter(case.outcome for case in cases)
        others = [f"{counts[name]} {word}" for name, word in _OUTCOMES.items() if counts[name]]
        least = least_margin(c for case in cases for c in case.checks if c.expectation)
        rows.append(
            (
                tag("a", f"{number}. {sheet.name}", href=f"#test-{number}"),
                ", ".join([f"{counts['pass']} of {len(cases)} passed", *others]),
                "–" if least is None else margin_text(least),
                badge(sheet.outcome),
            )
        )
    summary = table(("test", "cases", "least margin", "verdict"), rows, "summary")
    return join([tag("h2", "Summary by test"), summary]) if rows else Markup()
