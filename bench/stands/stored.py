"""A stored run in place of a bench: its captures judged again, or its codes fed to new firmware."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from bench.benchfile.limits import Limits
from bench.planning.base import DoesNotFit
from bench.planning.plan import Plan
from bench.stands.shots import StoredShot, load_shots
from bench.stands.stand import Log, NotStored, Shot
from dut import FirmwareFault, Observation
from reference import Algorithm
from reports import CaseResult, open_run
from reports.store import case_folder_name, refuse_links_in_run, scenario_folder
from scenarios import Case, InputError, load_cases
from scenarios.cases import Step
from scenarios.parsing import fold, read_tree


def scenario_copies(run_folder: Path) -> list[Path]:
    refuse_links_in_run(run_folder)
    return sorted(run_folder.glob("scenarios/*/*.yaml"))


def texts_in(tree: object) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    elif isinstance(tree, dict | list):
        for value in tree.values() if isinstance(tree, dict) else tree:
            yield from texts_in(value)


def refuse_reaching_out(copy: Path, run_folder: Path) -> None:
    """A copy stands alone. One that does not would bring another file into the next run folder."""
    tree = {fold(key): value for key, value in read_tree(copy).items()}
    if "include" in tree:
        raise InputError(copy, None, "a scenario in a run folder may not include another file")
    for text in set(texts_in([tree.get("source"), tree.get("sweep")])):
        for name in {text, text.strip(), text.strip().replace("\\", "/")}:
            path = copy.parent / name
            with contextlib.suppress(OSError):  # no file has such a name
                if path.is_file() and not path.resolve().is_relative_to(run_folder.resolve()):
                    raise InputError(copy, None, f"it names {name}, outside its run folder")


class StoredRun:
    """As a stand, it gives back the very captures that it holds. `limits` replaces theirs.

    With `same_firmware`, a crash that left no capture is still that firmware's failure."""

    def __init__(
        self, folder: Path, limits: Limits | None = None, same_firmware: bool = False
    ) -> None:
        self.run = open_run(folder)
        self.folder = folder if folder.is_dir() else folder.parent
        refuse_links_in_run(self.folder)
        self._limits, self._same_firmware = limits, same_firmware
        self._results = {result.id: result for result in self.run.cases}
        self._loaded: tuple[str, list[StoredShot]] | None = None

    @property
    def virtual(self) -> bool:
        return self.run.virtual

    def describe(self) -> dict[str, Any]:
        limits = {"limits": self._limits.model_dump()} if self._limits else {}
        return self.run.bench | limits | {"rescored_from": self.run.started}

    def cases(self, algorithms: Mapping[str, Algorithm]) -> list[Case]:
        """The run's cases, from its own copies of their scenarios."""
        by_id: dict[str, Case] = {}
        for digest in dict.fromkeys(result.scenario_hash for result in self.run.cases):
            if not digest.isalnum():
                raise InputError(self.folder, None, "results.json has a damaged scenario hash")
            for path in scenario_folder(self.folder, digest).glob("*.yaml"):
                refuse_reaching_out(path, self.folder)
                by_id |= {case.id: case for case in load_cases(path, algorithms)}
        if missing := [name for name in self._results if name not in by_id]:
            raise InputError(self.folder, None, f"the scenario of {missing[0]} is not in this run")
        return [by_id[name] for name in self._results]

    def plan(self, case: Case, case_id: str, step: Step | None) -> Plan:
        plan = self.stored(case_id, step, 0).plan
        if bool(plan.own) != bool(case.own_relay) or not (
            plan.own or list(plan.wires) == case.chain.used_signals
        ):
            raise InputError(case.path, None, f"{case_id} was captured with other signals")
        return replace(plan, limits=self._limits or plan.limits)

    def shoot(self, shot: Shot, log: Log) -> Observation:
        log.retries[:] = self._results[shot.case_id].retries
        return self.stored(shot.case_id, shot.step, shot.turn).seen

    def stored(self, case_id: str, step: Step | None, turn: int) -> StoredShot:
        """Raises DoesNotFit for a case that was never played, and NotStored for one that was
        tried and left no capture: judging a run again must not make its errors vanish."""
        result = self._results.get(case_id)
        if result is None or not result.checks:
            raise DoesNotFit(result.reason if result else "the stored run does not have this case")
        if self._loaded is None or self._loaded[0] != case_id:
            self._loaded = case_id, load_shots(self.folder / case_folder_name(case_id))
        for shot in self._loaded[1]:
            if (shot.step, shot.turn) == (step, turn):
                return shot
        if self._same_firmware and result.crash:
            raise FirmwareFault(result.crash.message)
        missing = NotStored(f"the stored run has no such capture{_why(result)}")
        missing.steps = tuple(shot.step for shot in self._loaded[1] if not shot.turn)
        raise missing


def _why(result: CaseResult) -> str:
    problem = result.first_problem
    return (
        f": {problem.message}" if problem and (problem.verdict == "error" or result.crash) else ""
    )
