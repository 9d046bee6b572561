"""What to try about a run's failures, quoted from the manual so that it is written once."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reports.results.record import Check, Run
from reports.results.wording import troubleshooting_page
from reports.writers.html.markup import Markup, join, tag

_TERM = r'`[^`]+`|"[^"]+"'
_ENTRY = re.compile(rf"- ((?:(?:{_TERM})(?:, )?)+): (.+)")
_LINK = re.compile(r"\[([^]]+)\]\([^)]*\)")
_MOST_NAMES = 3


class Entry(NamedTuple):
    """An item of the page. It begins with check `names` in backticks, or `phrases` of messages in
    double quotes."""

    section: str
    names: list[str]
    phrases: list[str]
    text: str


def read_entries(page: str) -> Iterator[Entry]:
    section = ""
    for line in page.replace("\n  ", " ").splitlines():
        if line.startswith("## "):
            section = line.removeprefix("## ")
        elif match := _ENTRY.fullmatch(line):
            terms = re.findall(_TERM, match[1])
            names, phrases = ([t[1:-1] for t in terms if t[0] == mark] for mark in '`"')
            yield Entry(section, names, phrases, match[2])


def entry_for(check: Check, entries: Sequence[Entry]) -> Entry | None:
    """A phrase of the message says more than the name, which many causes may share.
    Where several phrases are in it, the first on the page wins."""
    own = [entry for entry in entries if entry.section == f"The {check.layer} layer"]
    general = [entry for entry in entries if entry.section == "Bench errors"]
    for entry in own + general if check.layer == "link" else own:
        if any(phrase in check.message for phrase in entry.phrases):
            return entry
    named = {name: entry for entry in own for name in entry.names}
    if check.expectation:  # its name is the user's, and may happen to be one of ours
        return named.get("OUTPUT")
    names = (check.name, f"SIGNAL.{check.name.rpartition('.')[2]}", "OUTPUT")
    return next((named[name] for name in names if name in named), None)


def advice_list(run: Run) -> Markup:
    """Each piece of advice once, with the checks that it is for."""
    try:
        entries = list(read_entries(troubleshooting_page().read_text(encoding="utf-8")))
    except OSError:  # a report matters more than its advice
        return Markup()
    checks: dict[str, dict[str, None]] = defaultdict(dict)
    for case in run.cases:
        problem = None if case.known else case.first_problem
        if problem and (entry := entry_for(problem, entries)):
            checks[entry.text][f"{problem.layer}: {problem.name}"] = None
    rows = [_row(list(names), text) for text, names in checks.items()]
    return tag("ul", *rows, class_="notices") if rows else Markup()


def _row(names: list[str], text: str) -> Markup:
    more = ", …" * (len(names) > _MOST_NAMES)
    checks = tag("div", ", ".join(names[:_MOST_NAMES]), more, class_="id")
    return tag("li", tag("b", "What to try"), tag("div", checks, _inline(text)), class_="neutral")


def _inline(text: str) -> Markup:
    """The manual does not travel with a report, so a link is left as its words."""
    parts = _LINK.sub(r"\1", text).replace("**", "").split("`")
    return join(tag("code", part) if odd % 2 else part for odd, part in enumerate(parts))
