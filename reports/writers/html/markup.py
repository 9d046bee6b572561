"""HTML built so that a string is text unless it was made here."""

import base64
import html
import json
import re
from collections.abc import Iterable, Mapping, Sequence

from markupsafe import Markup as Markup

from reports.results.wording import printable

_SPECIAL = re.compile("[&<>\"']").search


def tag(name: str, /, *children: str, **attributes: str | int | bool) -> Markup:
    """`class_` gives `class`, and `data_case` gives `data-case`. False leaves an attribute out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{"" if value is True else escaped(str(value))}"'
        for key, value in attributes.items()
        if value is not False
    )
    return Markup(f"<{name}{written}>{''.join(map(escaped, children))}</{name}>")


def join(children: Iterable[str]) -> Markup:
    return Markup("".join(map(escaped, children)))


def lines(text: str) -> Markup:
    return Markup("<br>".join(map(escaped, text.strip().split("\n"))))


def badge(verdict: str) -> Markup:
    return tag("span", verdict, class_=f"badge {verdict}")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], class_: str) -> Markup:
    head = tag("tr", *(tag("th", heading) for heading in headings))
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("table", tag("thead", head), tag("tbody", *body), class_=class_)


def listed(facts: Mapping[str, str]) -> Markup:
    pairs = [join([tag("dt", name), tag("dd", value)]) for name, value in facts.items() if value]
    return tag("dl", *pairs) if pairs else Markup()


def section(name: str, title: str, *children: str) -> Markup:
    return tag("section", tag("h2", title), *children, id=name)


def data_block(name: str, data: object) -> Markup:
    """For the page's script, which parses it only when it is needed."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return tag("script", Markup(text), type="application/json", id=name)


def as_text(packed: bytes) -> str:
    return base64.b64encode(packed).decode("ascii")


def escaped(text: str) -> str:
    """For markup that is written directly, which is quicker in a long table."""
    if isinstance(text, Markup):
        return str(text)
    return text if text.isprintable() and not _SPECIAL(text) else html.escape(printable(text))
