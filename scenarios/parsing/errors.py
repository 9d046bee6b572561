"""Bad input, and the words that help to mend it."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

_LONGEST_QUOTE = 60
_MOST_LISTED = 40


class InputError(Exception):
    """A file that cannot be used. It reads `path:line: reason`."""

    def __init__(self, path: Path | str, line: int | None, reason: str) -> None:
        super().__init__(path, line, reason)
        self.path = Path(path)
        self.line = line
        self.reason = reason

    def __str__(self) -> str:
        place = self.path if self.line is None else f"{self.path}:{self.line}"
        return f"{place}: {self.reason}"


class Invalid(ValueError):
    """A bad value, found where its file is unknown. `keys` lead from the section to the value."""

    def __init__(self, reason: str, *keys: str | int) -> None:
        super().__init__(reason, *keys)
        self.reason = reason
        self.keys = keys

    def __str__(self) -> str:
        return self.reason


@contextmanager
def under(*keys: str | int) -> Iterator[None]:
    """Puts `keys` before those of any Invalid raised inside."""
    try:
        yield
    except Invalid as error:
        raise Invalid(error.reason, *keys, *error.keys) from None


def quoted(text: object) -> str:
    """The user's text in quotes, on one line and cut short."""
    whole = str(text)
    short = whole if len(whole) <= _LONGEST_QUOTE else whole[:_LONGEST_QUOTE] + "..."
    return "'" + "".join(c if c.isprintable() else repr(c)[1:-1] for c in short) + "'"


def fold(key: object) -> str:
    """What the spellings of one key or name have in common."""
    return unicodedata.normalize("NFKC", str(key)).strip().casefold()


def suggestion(name: str, known: Iterable[str]) -> str:
    """The nearest of `known` as a question, or else the list of them."""
    names = {candidate.casefold(): candidate for candidate in known}
    name = name.casefold()[:_LONGEST_QUOTE]
    words = set(re.split("[ _-]", name))  # a word too many says more than likeness of letters
    shorter = [each for each in names if "_" in each and set(each.split("_")) < words]
    nearest = shorter or difflib.get_close_matches(name, names, n=1)
    if nearest:
        return f"did you mean '{names[nearest[0]]}'?"
    listed = ", ".join(list(names.values())[:_MOST_LISTED]) or "none"
    return f"known: {listed}{' ...' if len(names) > _MOST_LISTED else ''}"


def choose(name: str, known: Iterable[str], what: str, *keys: str | int) -> str:
    """The entry of `known` that `name` means. Raises Invalid at `keys`.

    It may be in any letter case, and have spaces or hyphens for underscores.
    """
    names = list(known)
    if name in names:
        return name
    alike = [candidate for candidate in names if fold(candidate) == fold(name)] or [
        candidate for candidate in names if fold(candidate) == re.sub(r"[ -]+", "_", fold(name))
    ]
    if len(alike) == 1:
        return alike[0]
    hint = f"it could be {' or '.join(alike)}" if alike else suggestion(name, names)
    raise Invalid(f"unknown {what} {quoted(name)}; {hint}", *keys)
