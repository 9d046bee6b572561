"""A run folder that is kept up to date as each case ends."""

import contextlib
import json
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from reports.results.record import CaseResult, Run
from reports.store.folder import JOURNAL, RESULTS, replace_file
from reports.store.summary import SUMMARY, summary_text
from reports.writers.csv import CSV, csv_document
from reports.writers.html.cases import packed_details
from reports.writers.html.page import REPORT, write_page
from reports.writers.junit import JUNIT, junit_document
from reports.writers.tables import sheets_of

_SHARE_OF_TIME = 0.02  # that rewriting the live files may take
_DERIVED = (REPORT, CSV, JUNIT, SUMMARY)
CONTENTS = frozenset({RESULTS, JOURNAL, *_DERIVED, "cases", "scenarios"})
"""What a run leaves in its folder, besides hidden files."""


_compact = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


class _Texts(NamedTuple):
    """What is long to write of a case, made once as it ends. `fields` is JSON less the setup."""

    case: CaseResult
    fields: str
    details: str

    @classmethod
    def of(cls, case: CaseResult) -> "_Texts":
        fields = {name: value for name, value in case.to_json().items() if name != "setup"}
        return cls(case, _compact(fields), packed_details(case))

    def line(self, setup: Mapping[str, Any]) -> str:
        return f'{self.fields[:-1]},"setup":{_compact(setup)}}}'


class RunWriter:
    """Each case goes at once into a journal, and the live files follow it.

    They are rewritten whole, so where cases come fast they are let fall behind by a few.
    """

    def __init__(self, folder: Path, run: Run) -> None:
        self.folder, self.run, run.folder = folder, run, folder
        self._texts: dict[str, _Texts] = {}
        self._remove(*_DERIVED)  # of a run that is being resumed
        self.write()
        self._remove(JOURNAL)

    def add(self, case: CaseResult) -> None:
        line = self._texts_of(case).line(case.setup)
        self.run.cases.append(case)
        with (self.folder / JOURNAL).open("a", encoding="utf-8") as journal:
            journal.write(line + "\n")
        if time.monotonic() >= self._next_write:
            self.write()

    def write(self, last: bool = False) -> None:
        began = time.monotonic()
        folder, run = self.folder, self.run
        if last:
            sheets = sheets_of(run)
            write_page(folder, run, sheets, (self._texts_of(case).details for case in run.cases))
            replace_file(folder / CSV, csv_document(run, sheets))
        replace_file(folder / JUNIT, junit_document(run))
        # The record must not say that the run ended well before the reports are there.
        replace_file(folder / RESULTS, self._record())
        if last:
            with contextlib.suppress(OSError):  # it only saves time
                replace_file(folder / SUMMARY, summary_text(run, folder / RESULTS))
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

    def _texts_of(self, case: CaseResult) -> _Texts:
        if case.id not in self._texts or self._texts[case.id].case is not case:
            self._texts[case.id] = _Texts.of(case)
        return self._texts[case.id]

    def _record(self) -> Iterator[str]:
        yield json.dumps(self.run.header(), indent=1).removesuffix("\n}") + ',\n "cases": ['
        separator = "\n"
        for case, setup in zip(self.run.cases, self.run.setups_json(), strict=True):
            yield separator + self._texts_of(case).line(setup)
            separator = ",\n"
        yield "\n]}\n"

    def _remove(self, *names: str) -> None:
        for name in names:
            (self.folder / name).unlink(missing_ok=True)
