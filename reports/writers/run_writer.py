"""A run folder that is kept up to date as each case ends."""

import contextlib
import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from reports.results.record import CaseResult, Run
from reports.store.folder import JOURNAL, RESULTS, replace_file
from reports.store.summary import SUMMARY, summary_text
from reports.writers.csv import CSV, csv_document
from reports.writers.html.page import REPORT, write_report
from reports.writers.junit import JUNIT, junit_document

_SHARE_OF_TIME = 0.02  # that rewriting the live files may take


class Writer(NamedTuple):
    """Writes the file `name` from the one result: at the end, and if `live` also on the way."""

    name: str
    write: Callable[[Path, Run], None]
    live: bool = False


def _write_results(folder: Path, run: Run) -> None:
    header = json.dumps(run.header(), indent=1).removesuffix("\n}")
    cases = ",\n".join(map(json.dumps, run.cases_json()))
    replace_file(folder / RESULTS, f'{header},\n "cases": [\n{cases}\n]}}\n')


def _write_summary(folder: Path, run: Run) -> None:
    with contextlib.suppress(OSError):  # it only saves time
        replace_file(folder / SUMMARY, summary_text(run, folder / RESULTS))


# The record comes after the reports: it must not say that the run ended well before they are there.
WRITERS = [
    Writer(REPORT, write_report),
    Writer(CSV, lambda folder, run: replace_file(folder / CSV, csv_document(run))),
    Writer(JUNIT, lambda folder, run: replace_file(folder / JUNIT, junit_document(run)), live=True),
    Writer(RESULTS, _write_results, live=True),
    Writer(SUMMARY, _write_summary),
]
_DERIVED = [writer.name for writer in WRITERS if writer.name != RESULTS]
CONTENTS = frozenset({RESULTS, JOURNAL, *_DERIVED, "cases", "scenarios"})
"""What a run leaves in its folder, besides hidden files."""


class RunWriter:
    """Each case goes at once into a journal, and the live files follow it.

    They are rewritten whole, so where cases come fast they are let fall behind by a few.
    """

    def __init__(self, folder: Path, run: Run) -> None:
        self.folder, self.run, run.folder = folder, run, folder
        self._remove(*_DERIVED)  # of a run that is being resumed
        self.write()
        self._remove(JOURNAL)

    def add(self, case: CaseResult) -> None:
        line = json.dumps(case.to_json(), allow_nan=False)
        self.run.cases.append(case)
        with (self.folder / JOURNAL).open("a", encoding="utf-8") as journal:
            journal.write(line + "\n")
        if time.monotonic() >= self._next_write:
            self.write()

    def write(self, last: bool = False) -> None:
        began = time.monotonic()
        for writer in WRITERS:
            if writer.live or last:
                writer.write(self.folder, self.run)
        self._next_write = began + (time.monotonic() - began) / _SHARE_OF_TIME

    def discard(self) -> None:
        """Takes back a run that was refused before it began."""
        self._remove(*_DERIVED, RESULTS)

    def finish(self) -> None:
        """Raises OSError or MemoryError, and then leaves no file that says that the run passed."""
        order = {name: place for place, name in enumerate(self.run.planned)}
        self.run.cases.sort(key=lambda case: order.get(case.id, len(order)))
        self.run.finished = True
        try:
            self.write(last=True)
        except (OSError, MemoryError) as error:
            cause = error.strerror or error if isinstance(error, OSError) else "too little memory"
            reason = f"the results could not all be written: {cause}"
            self.run.problem = self.run.problem or reason
            self._remove(*_DERIVED)
            with contextlib.suppress(OSError):  # else the run stays on record as unfinished
                self.write()
            raise
        self._remove(JOURNAL)

    def _remove(self, *names: str) -> None:
        for name in names:
            (self.folder / name).unlink(missing_ok=True)
