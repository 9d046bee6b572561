"""A firmware that crashes or hangs as it starts has failed, and the bench has not."""

import contextlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from bench.benchfile.schema import BenchFile
from bench.stands.opening import open_rig
from bench.stands.stand import Log, Shot, Stand
from dut import FIRMWARE, FirmwareFault
from dut.build import build_id
from dut.simulation import FirmwareDied
from scenarios import Case
from scenarios.cases import Step


@dataclass(frozen=True)
class Dead:
    """In place of a stand that did not open. Every case on it fails, with the cause."""

    cause: str
    virtual: bool
    facts: dict[str, Any]

    def describe(self) -> dict[str, Any]:
        return self.facts

    def plan(self, case: Case, case_id: str, step: Step | None) -> NoReturn:
        raise FirmwareFault(self.cause)

    def shoot(self, shot: Shot, log: Log) -> NoReturn:
        raise FirmwareFault(self.cause)


@contextlib.contextmanager
def or_dead(
    opening: AbstractContextManager[Stand], virtual: bool, facts: Callable[[], dict[str, Any]]
) -> Iterator[Stand]:
    with contextlib.ExitStack() as stack:
        try:
            stand = stack.enter_context(opening)
        except (FirmwareFault, FirmwareDied) as error:
            if getattr(error, "__notes__", None):  # an output could not be switched off
                raise
            stand = Dead(f"as it started: {error}", virtual, facts())
        yield stand


def open_bench(bench: BenchFile, seed: int, firmware: Path | None) -> AbstractContextManager[Stand]:
    def facts() -> dict[str, Any]:
        ours = bench.simulate if not bench.relay.program else None
        build = build_id(firmware or FIRMWARE, ours.target) if ours else ""
        return {
            "name": bench.name,
            "board": {"build_id": build},
            "front_end": bench.front_end.model_dump(),
            "limits": bench.limits.model_dump(),
        }

    return or_dead(open_rig(bench, seed, firmware), bench.virtual or bool(bench.simulate), facts)
