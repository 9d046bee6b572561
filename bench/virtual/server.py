"""SCPI emulators and the real firmware, served on loopback and joined by a model of the wires."""

import contextlib
import threading
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from bench.benchfile.schema import BenchFile, SafeRange
from bench.benchfile.simulation import ADC_REFERENCE, CUTOFF
from bench.virtual.front_end import FrontEndModel
from dut import FIRMWARE, SimulatedBoard, build_firmware
from instruments.emulators import EmulatorRack, OutputState

_CHANNELS = 2
_ABSOLUTE_MAXIMUM = (-0.3, 3.6)  # volts at an F28379D's ADC pin
_TRIGGER_PATIENCE = 3.0
_TRIGGER_MARGIN = 0.002


class VirtualBench:
    """`bench` is an ordinary bench file for it. `overvoltages` lists every level that would have
    harmed a board, and `tamper` may be set to change the bytes on their way from the board."""

    def __init__(self, bench: BenchFile, seed: int = 0, firmware: Path | None = None) -> None:
        assert bench.simulate is not None
        self._described, self._settings = bench, bench.simulate
        self._seed, self._firmware = seed, firmware or FIRMWARE
        self._cutoff = bench.front_end.cutoff or CUTOFF
        self._front_end = FrontEndModel(self._settings, self._cutoff, seed)
        self._fired: dict[int, OutputState] = {}
        self._triggered = threading.Event()
        self._running = contextlib.ExitStack()
        self.overvoltages: list[str] = []
        self.tamper: Callable[[bytes], bytes] = lambda data: data

    def __enter__(self) -> Self:
        image = build_firmware(self._firmware, self._settings.target)
        with contextlib.ExitStack() as stack:
            self.rack = stack.enter_context(EmulatorRack(self._settings.generators))
            self.rack.on_trigger, self.rack.on_level = self._on_trigger, self._on_level
            self.board = stack.enter_context(
                SimulatedBoard(
                    image,
                    self._acquire,
                    self._described.relay.baud,
                    self._settings.realtime,
                    lambda data: self.tamper(data),
                )
            )
            stack.callback(self._triggered.set)
            self._running = stack.pop_all()
        self.bench = self._as_ordinary_bench()
        return self

    def __exit__(self, *exception: object) -> None:
        self._running.close()

    def _as_ordinary_bench(self) -> BenchFile:
        described = self._described
        safe = described.relay.safe_range or SafeRange.model_construct(low=0.0, high=ADC_REFERENCE)
        limits = described.limits
        if "trigger_delay" not in limits.model_fields_set:
            latest = self._settings.longest_trigger_delay + _TRIGGER_MARGIN
            limits = limits.model_copy(update={"trigger_delay": latest})
        return described.model_copy(
            update={
                "virtual": True,
                "simulate": None,
                "settle": 0.0,
                "generators": tuple(self.rack.resources),
                "relay": described.relay.model_copy(
                    update={"port": self.board.port, "safe_range": safe}
                ),
                "front_end": described.front_end.model_copy(update={"cutoff": self._cutoff}),
                "limits": limits,
            }
        )

    def _on_trigger(self, outputs: Mapping[tuple[int, int], OutputState]) -> None:
        self._fired = _by_wire(outputs)
        self._triggered.set()

    def _on_level(self, unit: int, channel: int, low: float, high: float) -> None:
        self._triggered.clear()  # a trigger from before this change belongs to no capture
        if low < _ABSOLUTE_MAXIMUM[0] or high > _ABSOLUTE_MAXIMUM[1]:
            self.overvoltages.append(
                f"generator {unit + 1}, channel {channel}: {low:.3g} to {high:.3g} V"
            )

    def _acquire(self, sample_rate: float, count: int) -> NDArray[np.uint16]:
        """Time stands still until the trigger comes, so that the seed alone sets its delay."""
        outputs = _by_wire(self.rack.outputs())
        waiting = self._triggered.is_set() or any(s.mode == "armed" for s in outputs.values())
        fired = self._fired if waiting and self._triggered.wait(_TRIGGER_PATIENCE) else {}
        self._triggered.clear()

        # Noise follows what is played, not its place in the run, so any selection repeats exactly.
        played = [zlib.crc32(state.volts.tobytes()) for state in outputs.values()]
        random = np.random.default_rng([self._seed, 1, count, *played])
        delay, phase = random.uniform(0, self._settings.longest_trigger_delay), random.uniform()
        starts = {
            wire: -phase * len(state.volts) / state.sample_rate
            for wire, state in outputs.items()
            if state.mode == "free_running"
        } | dict.fromkeys(fired, delay)
        return self._front_end.convert(outputs | fired, starts, sample_rate, count, random)


def _by_wire(outputs: Mapping[tuple[int, int], OutputState]) -> dict[int, OutputState]:
    return {unit * _CHANNELS + channel: state for (unit, channel), state in outputs.items()}
