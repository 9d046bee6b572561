"""What the `bench` fixture gives a test."""

import re
import tempfile
import textwrap
import zlib
from pathlib import Path

import pytest

from bench.pytest_plugin.items import failure_text
from bench.pytest_plugin.player import Player
from bench.running.selection import narrow
from reports import CaseResult
from scenarios import find_scenarios, load_cases


def case_prefix(test_id: str) -> str:
    """How the ids of the cases that a test plays begin."""
    test = re.sub(r"\W+", "_", test_id.rpartition("::")[2], flags=re.ASCII)[:60]
    return f"{test}-{zlib.crc32(test_id.encode(errors='replace')):08x}"


class Bench:
    """Its cases are named after the test, so that tests can play the same scenario.

    A failed case is the test's to assert on. A bench error fails the test, and a scenario that
    does not fit the bench skips it: neither says anything about the relay.
    """

    def __init__(self, player: Player, test_id: str, folder: Path) -> None:
        self._player, self._folder = player, folder
        self._prefix = case_prefix(test_id)
        self._played = 0

    def play(self, scenario: str | Path, matching: str = "") -> list[CaseResult]:
        """A scenario file, beside the test or from the working folder, or a shipped scenario's
        name. With `matching`, only the cases with that in their id."""
        beside = self._folder / scenario
        paths = find_scenarios([str(beside if beside.exists() else scenario)])
        cases = [case for path in paths for case in load_cases(path, self._player.algorithms)]
        chosen = {case.id for case in narrow(cases, (), matching, [str(scenario)])}
        results = []
        for name, case in {case.name: case for case in cases if case.id in chosen}.items():
            self._played += 1
            with tempfile.TemporaryDirectory(prefix="relaybench-") as scratch:
                copy = case.save(Path(scratch))
                copy = copy.rename(copy.with_stem(f"{self._prefix}-{self._played}-{name}"))
                originals = [each for each in cases if each.name == name]
                renamed = load_cases(copy, self._player.algorithms)
                self._player.offered += [each.id for each in renamed]
                results += [
                    self._player.play(new)
                    for old, new in zip(originals, renamed, strict=True)
                    if old.id in chosen
                ]
        for result in results:
            if result.verdict == "error":
                pytest.fail(failure_text(result), pytrace=False)
        if all(result.verdict == "skip" for result in results):
            pytest.skip(results[0].reason)
        return results

    def play_text(self, text: str) -> list[CaseResult]:
        """A scenario written in the test. Files that it names need absolute paths."""
        with tempfile.TemporaryDirectory(prefix="relaybench-") as scratch:
            path = Path(scratch) / "inline.yaml"
            path.write_text(textwrap.dedent(text), encoding="utf-8")
            return self.play(path)
