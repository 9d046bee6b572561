"""A scenario file as a collector, and each of its cases as a test."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
import yaml

from bench.pytest_plugin.player import PLAYER
from reports import CaseResult
from reports.results import describe_check, printable
from scenarios import Case, InputError, load_cases
from scenarios.parsing import decode_text

SUFFIXES = (".yaml", ".yml")
_KEYS = {"frequency", "source", "include", "expect", "sweep", "search"}
_PATHS = pytest.StashKey[dict[str, Path]]()


def is_scenario(path: Path, named: bool) -> bool:
    """Bench files and other tools' YAML are not. A file that cannot be parsed may be one, and is
    reported rather than lost."""
    if path.suffix.lower() not in SUFFIXES:
        return False
    if named or path.name.startswith(("_", ".")):
        return named
    try:
        documents = list(yaml.compose_all(decode_text(path.read_bytes()), yaml.SafeLoader))
    except (OSError, ValueError, RecursionError, yaml.YAMLError):
        return True
    tables = [document for document in documents if isinstance(document, yaml.MappingNode)]
    return any(str(key.value).casefold() in _KEYS for table in tables for key, _ in table.value)


def failure_text(result: CaseResult) -> str:
    what = "bench error" if result.verdict == "error" else "failed"
    problems = [check for check in result.checks if check.verdict in ("fail", "error")]
    lines = [f"  {describe_check(check)}" for check in problems]
    return "\n".join([f"{printable(result.id)}: {what}", *lines])


class ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        first = self.config.stash.setdefault(_PATHS, {}).setdefault(
            self.path.stem.casefold(), self.path
        )
        if first != self.path:
            reason = f"it has the same name as {first}, so their case ids would clash; rename one"
            raise self.CollectError(f"{self.path}: {reason}")
        try:
            cases = load_cases(self.path, self.config.stash[PLAYER].algorithms)
        except InputError as error:
            raise self.CollectError("\n".join(map(printable, str(error).split("\n")))) from None
        self.config.stash[PLAYER].offered += [case.id for case in cases]
        for case in cases:
            yield CaseItem.from_parent(self, name=case.id, case=case)


class CaseItem(pytest.Item):
    def __init__(self, *, case: Case, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.case = case
        self.extra_keyword_matches.update(case.tags)

    def runtest(self) -> None:
        for warning in self.case.warnings:
            self.warn(pytest.PytestWarning(printable(warning)))
        result = self.config.stash[PLAYER].play(self.case)
        if result.verdict == "skip":
            raise pytest.skip.Exception(printable(result.reason), _use_item_location=True)
        if result.known:
            pytest.xfail(printable(f"known failure: {result.known_failure}"))
        if result.verdict != "pass":
            pytest.fail(failure_text(result), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, printable(self.name)
