"""Stored ADC codes through a new build of the firmware, with every output at every sample."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bench.planning.base import DoesNotFit
from bench.planning.passes import plan_passes
from bench.planning.plan import Plan
from bench.stands.stand import Log, Shot
from bench.stands.stored import StoredRun
from dut import FIRMWARE, BoardError, Observation, build_firmware
from dut.simulation import UNLIMITED_BAUD, FedBoard
from scenarios import Case
from scenarios.cases import Step


@contextlib.contextmanager
def open_replay(source: StoredRun, firmware: Path | None) -> Iterator[Replay]:
    with FedBoard(build_firmware(firmware or FIRMWARE)) as board:
        yield Replay(source, board)


@dataclass(frozen=True)
class Replay:
    source: StoredRun
    board: FedBoard
    virtual = True

    def describe(self) -> dict[str, Any]:
        run, info = self.source.run, self.board.info
        board = {"name": info.name, "protocol": info.protocol, "build_id": info.build_id}
        return run.bench | {"name": "replay", "board": board, "replayed_from": run.started}

    def plan(self, case: Case, case_id: str, step: Step | None) -> Plan:
        plan = self.source.plan(case, case_id, step)
        if plan.adc_bits > self.board.info.adc_bits or plan.own or not plan.at_rest:
            raise DoesNotFit("its codes come from a board that the virtual relay cannot stand for")
        wires = {
            signal: replace(wire, adc_input=number)
            for number, (signal, wire) in enumerate(plan.wires.items())
        }
        passes = plan_passes(case, wires, self.board.info, UNLIMITED_BAUD)
        return replace(plan, wires=wires, passes=passes)

    def shoot(self, shot: Shot, log: Log) -> Observation:
        stored = self.source.stored(shot.case_id, shot.step, 0).seen.samples
        if stored is None or not stored.link.clean:
            raise BoardError("the stored capture was damaged on its link, and cannot be replayed")
        return self.board.play(shot.setup, stored.codes, stored.sample_rate)
