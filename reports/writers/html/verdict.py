"""The top of the report: the verdict, all that qualifies it, and how each layer fared."""

from collections import Counter
from datetime import datetime

from reports.results.record import LAYERS, Layer, Run, worst
from reports.results.wording import (
    TROUBLESHOOTING,
    counted,
    is_loosening,
    margin_text,
    mended_notes,
    quantity,
    section_for,
    unmeasured,
    unplayed_ids,
)
from reports.writers.html.cases import case_link, least_margin
from reports.writers.html.markup import Markup, join, lines, tag

_QUESTIONS: dict[Layer, str] = {
    "link": "Did every sample arrive, whole and on time?",
    "analog": "Did the ADC see the intended waveform?",
    "firmware": "Are the relay’s outputs the reference’s?",
    "protection": "Did the relay do what the scenario expects?",
}
_NAMED = 5


def headline(run: Run) -> str:
    return {"error": "BENCH ERROR", "skip": "NOTHING JUDGED"}.get(run.verdict, run.verdict.upper())


def moment(stamp: str) -> str:
    try:
        return f"{datetime.fromisoformat(stamp):%Y-%m-%d %H:%M:%S %z}".strip()
    except ValueError:
        return stamp


def verdict_section(run: Run) -> Markup:
    board = run.bench.get("board", {})
    subject = [
        f"{label} {value}"
        for label, value in (
            ("Board", board.get("name")),
            ("firmware", run.build),
            ("serial number", run.serial_number),
        )
        if value
    ]
    banner = tag(
        "div",
        tag("strong", headline(run), id="headline"),
        tag("div", tag("p", tally(run), class_="tally"), tag("p", ", ".join(subject))),
        tag("span", "Virtual bench", class_="stamp") if run.virtual else "",
        class_=f"banner {run.verdict}",
    )
    notices = tag("ul", *_faults(run), *_origin(run), *_gaps(run), class_="notices")
    layers = tag("div", *(_layer(run, layer) for layer in LAYERS), class_="layers")
    return tag("section", banner, notices, layers, id="verdict")


def tally(run: Run) -> str:
    counts = Counter(case.outcome for case in run.cases)
    unplayed = len(unplayed_ids(run))
    parts = [
        f"{counts['pass']} of {counted(len(run.cases) + unplayed, 'case')} passed",
        f"{counts['fail']} failed" if counts["fail"] else "",
        counted(counts["known"], "known failure") if counts["known"] else "",
        counted(counts["error"], "bench error") if counts["error"] else "",
        f"{counts['skip']} skipped" if counts["skip"] else "",
        f"{unplayed} not played" if unplayed else "",
        counted(len(run.regressions), "regression") if run.regressions else "",
    ]
    return ", ".join(part for part in parts if part)


def _notice(style: str, title: str, *text: str) -> Markup:
    return tag("li", tag("b", title), tag("span", *text), class_=style)


def _faults(run: Run) -> list[Markup]:
    notices = []
    if run.problem or not run.finished:
        notices.append(
            _notice("error", "Run incomplete", lines(run.problem or "It did not finish."))
        )
    if run.regressions:
        listed = tag("a", counted(len(run.regressions), "regression"), href="#baseline")
        notices.append(_notice("fail", "Worse than baseline", "This run has ", listed, "."))
    notices += [_notice("fail", "No longer fails", f"{text}.") for text in mended_notes(run)]
    if loosened := sum(map(is_loosening, run.changes)):
        listed = tag("a", counted(loosened, "limit"), href="#baseline")
        notices.append(_notice("skip", "Loosened", "The baseline was stricter in ", listed, "."))
    known = Counter(case.known_failure for case in run.cases if case.known)
    if rows := [tag("div", f"{counted(count, 'case')}: {why}") for why, count in known.items()]:
        notices.append(_notice("known", "Known failures", *rows))
    if run.verdict != "pass":
        under = f", under “{section}”" if (section := section_for(run)) else ""
        text = f"See {TROUBLESHOOTING} in relaybench’s manual{under}."
        notices.append(_notice("neutral", "What to try", text))
    return notices


def _origin(run: Run) -> list[Markup]:
    """What the verdict does not prove."""
    bench, notices = run.bench, []
    if run.virtual:
        text = "The signals or the board were simulated. This is not a test of hardware."
        notices.append(_notice("neutral", "Virtual bench", text))
    if source := bench.get("replayed_from"):
        text = f"The ADC codes of the run of {moment(source)} were fed to this firmware build."
        notices.append(_notice("skip", "Replayed", text))
    if source := bench.get("rescored_from"):
        text = f"Nothing was played: the captures of the run of {moment(source)} were judged again."
        notices.append(_notice("skip", "Rescored", text))
        if not run.cover:
            text = (
                "That run stored no maker, model, place or instruments’ calibration dates;"
                " rescore --cover adds them. Settings are from its copies of the scenarios."
            )
            notices.append(_notice("skip", "Not stored", text))
    if widened := bench.get("limits", {}).get("firmware"):
        text = (
            f"The firmware bound was widened, as if each input sample were uncertain by"
            f" {quantity(widened, '%')} of its full scale."
        )
        notices.append(_notice("skip", "Widened bound", text))
    return notices


def _gaps(run: Run) -> list[Markup]:
    """What was left out, or went wrong on the way."""
    notices = []
    chosen = [f"tag “{name}”" for name in run.request.get("tags", ())]
    chosen = [" or ".join(chosen)] if chosen else []
    chosen += [f"“{text}” in their id"] if (text := run.request.get("text")) else []
    if chosen:
        notices.append(_notice("skip", "Selection", f"Only cases with {' and '.join(chosen)}."))
    if run.request.get("failed"):
        notices.append(_notice("skip", "Selection", "Only cases that failed in an earlier run."))
    if unplayed := len(unplayed_ids(run)):
        text = f"The run ended with {counted(unplayed, 'case')} still to play."
        notices.append(_notice("error", "Not played", text))
    for title, texts in (
        ("Not measured", unmeasured(run)),
        ("Bench", run.bench.get("warnings", ())),
    ):
        notices += [_notice("skip", title, f"{text}.") for text in texts]
    reasons = Counter(case.reason for case in run.cases if case.verdict == "skip")
    if reasons:
        rows = [
            tag("div", f"{counted(count, 'case')}: {reason or 'nothing was judged'}")
            for reason, count in reasons.most_common(_NAMED)
        ]
        more = "The table of cases has the other reasons." if len(reasons) > _NAMED else ""
        notices.append(_notice("skip", "Skipped", *rows, more))
    for title, what, affected in (
        (
            "Retried",
            "played again after a link fault or a spike",
            [bool(c.retries) for c in run.cases],
        ),
        ("Warnings", "with a warning", [bool(c.warnings) for c in run.cases]),
    ):
        if numbers := [n for n, hit in enumerate(affected) if hit]:
            links = [join([" ", case_link(n, run.cases[n])]) for n in numbers[:_NAMED]]
            text = f"{counted(len(numbers), 'case')} {what}:"
            notices.append(_notice("skip", title, text, *links, " …" * (len(numbers) > _NAMED)))
    return notices


def _layer(run: Run, layer: Layer) -> Markup:
    checks = [check for case in run.cases for check in case.checks if check.layer == layer]
    counts = Counter(check.verdict for check in checks)
    judged = len(checks) - counts["skip"]
    verdict = worst(counts)
    least = least_margin(checks)
    facts = [
        f"{counts['pass']:,} of {counted(judged, 'check')} passed" if judged else "",
        f"{counts['skip']:,} not judged" if counts["skip"] else "",
        f"least margin {margin_text(least)}" if least is not None else "",
    ]
    state = tag("span", "not judged" if verdict == "skip" else verdict, class_=f"badge {verdict}")
    return tag(
        "div",
        tag("h3", layer, state),
        tag("p", _QUESTIONS[layer], class_="question"),
        *(tag("p", fact) for fact in facts if fact),
    )
