"""A signal may have any name, so a misspelt one is known only by nothing reading it."""

import re
from collections.abc import Iterable, Mapping

from scenarios.cases.sweep import path_name
from scenarios.models import Source
from scenarios.models.states import States
from scenarios.parsing.errors import Invalid, fold, quoted, suggestion
from scenarios.parsing.tree import Keys, Place, Table, follow

_USUAL_NAME = re.compile(r"[iuv]_?([abcdenr]|l?\d|ab|bc|ca)?")
_SIGNAL_PATH = re.compile(r"source\.(signals|states\.\d+)\.(?!duration$)[^.]+")


def check_states(source: Source, read: Iterable[str]) -> list[str]:
    """Finds an unread signal that stands only where a read one is left out, and so is zero.

    Raises Invalid, or returns a warning if the name is a usual one and may well be meant.
    """
    if not isinstance(source, States):
        return []
    where: dict[str, dict[int, str]] = {}
    for number, state in enumerate(source.states):
        for written in state.__pydantic_extra__:
            where.setdefault(written.casefold(), {})[number] = written
    wanted = {name.casefold(): name for name in read}
    warnings = []
    for stray, states in where.items():
        if stray in wanted:
            continue
        absent = [name for key, name in wanted.items() if where[key].keys().isdisjoint(states)]
        if absent:
            number, written = next(iter(states.items()))
            reason = (
                f"no block reads {quoted(written)}, and state {number} leaves out "
                f"{quoted(absent[0])}; if that is meant to be zero, write {absent[0]}: 0"
            )
            if not _USUAL_NAME.fullmatch(stray):
                raise Invalid(reason, "states", number, written)
            warnings.append(reason)
    return warnings


def check_varied(root: Table, paths: Mapping[Keys, Place], signals: Iterable[str]) -> None:
    """Refuses a path that adds a signal which no case reads: varying it would change nothing."""
    read = set(map(fold, signals))
    for keys, place in paths.items():
        is_new = len(follow(root, keys)[1]) < len(keys)
        if is_new and _SIGNAL_PATH.fullmatch(path_name(keys)) and fold(keys[-1]) not in read:
            raise place.error(
                f"{'.'.join(keys)}: this adds the signal {quoted(keys[-1])}, which no block "
                f"reads, so varying it changes nothing; {suggestion(keys[-1], sorted(read))}"
            )
