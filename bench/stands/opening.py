"""From a bench file to an open rig, real or virtual."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from bench.benchfile.calibration import load_calibration
from bench.benchfile.schema import BenchFile
from bench.stands.lock import locked
from bench.stands.rig import Rig
from bench.virtual.server import VirtualBench
from scenarios import InputError


@contextlib.contextmanager
def reserved(
    bench: BenchFile, seed: int = 0, firmware: Path | None = None, built: bool = False
) -> Iterator[BenchFile]:
    """The bench, for this process alone: a real one is locked, and a simulated one started."""
    if bench.simulate is not None:
        with VirtualBench(bench, seed, firmware, built) as virtual:
            yield virtual.bench
        return
    if firmware is not None:
        reason = (
            f"--firmware builds the virtual relay, and cannot change the board of '{bench.name}'"
        )
        raise InputError(firmware, None, reason)
    ports = [bench.relay.port, bench.witness.port if bench.witness else None]
    with locked([*bench.generators, *filter(None, ports)], bench.lock_wait):
        yield bench


@contextlib.contextmanager
def open_rig(
    bench: BenchFile, seed: int = 0, firmware: Path | None = None, built: bool = False
) -> Iterator[Rig]:
    """`built` says that another process of this run has built the bench's program."""
    calibration = load_calibration(bench)
    with reserved(bench, seed, firmware, built) as ready, Rig(ready, calibration) as rig:
        yield rig
