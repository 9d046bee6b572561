"""SCPI emulators and the real firmware, served on loopback and joined by a model of the wires."""

import contextlib
import threading
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from bench.benchfile.fields import SafeRange
from bench.benchfile.own_relay import Witness
from bench.benchfile.relays import runner_of
from bench.benchfile.schema import BenchFile, Taps
from bench.benchfile.simulation import ADC_REFERENCE, CUTOFF
from bench.virtual.front_end import FrontEndModel, SignalPath
from dut import FIRMWARE, SimulatedBoard, build_firmware
from instruments.emulators import EmulatorRack, OutputState
from scenarios import InputError

Codes = NDArray[np.uint16]

_BELOW_GROUND, _ABOVE_REFERENCE = 0.3, 0.6  # volts that harm an F28379D's ADC pin
_TRIGGER_PATIENCE = 3.0
_TRIGGER_MARGIN = 0.002
_IDLE_SECONDS = 0.2


class VirtualBench:
    """`bench` is an ordinary bench file for it. `overvoltages` lists every level that would have
    harmed a board. `tamper` may be set to change the bytes on their way from the board, and
    `rewire` to change the codes on their way into it.

    With a program for a relay, `board` is its witness. `built` spares building the program again.
    """

    def __init__(
        self, bench: BenchFile, seed: int = 0, firmware: Path | None = None, built: bool = False
    ) -> None:
        assert bench.simulate is not None
        if firmware and bench.relay.program:
            reason = f"--firmware builds our relay, and the relay of '{bench.name}' is a program"
            raise InputError(firmware, None, reason)
        self._described, self._settings, self._built = bench, bench.simulate, built
        self._seed, self._firmware = seed, firmware or FIRMWARE
        self._cutoff = bench.front_end.cutoff or CUTOFF
        self._path = SignalPath(bench.front_end.gain, bench.front_end.offset, bench.adc_reference)
        self.begin_night(0)
        self._fired: dict[int, OutputState] = {}
        self._triggered = threading.Event()
        self._running = contextlib.ExitStack()
        self.overvoltages: list[str] = []
        self.tamper: Callable[[bytes], bytes] = lambda data: data
        self.rewire: Callable[[Codes, float], Codes] = lambda codes, sample_rate: codes

    def __enter__(self) -> Self:
        described = self._described
        runner = runner_of(described, self._built) if described.relay.program else None
        image = build_firmware(self._firmware, self._settings.target)
        with contextlib.ExitStack() as stack:
            self.rack = stack.enter_context(EmulatorRack(self._settings.generators))
            self.rack.on_trigger, self.rack.on_level = self._on_trigger, self._on_level
            self.board = stack.enter_context(
                SimulatedBoard(
                    image,
                    self._acquire,
                    Witness.model_fields["baud"].default if runner else described.relay.baud,
                    self._settings.realtime,
                    lambda data: self.tamper(data),
                )
            )
            stack.callback(self._triggered.set)
            self._running = stack.pop_all()
        taps = Taps(program=(runner, self._program_codes)) if runner else Taps(self.board.probe)
        self.bench = self._as_ordinary_bench().with_taps(taps)
        return self

    def __exit__(self, *exception: object) -> None:
        self._running.close()

    def begin_night(self, night: int) -> None:
        """The same bench at another time: its noise and hum are others, and its clocks wander."""
        self._night = night
        self._front_end = FrontEndModel(self._settings, self._cutoff, self._seed, self._path, night)

    def _as_ordinary_bench(self) -> BenchFile:
        described = self._described
        low, high = described.safe_volts
        relay = {
            "safe_range": SafeRange.model_construct(low=low, high=high),
            "port": self.board.port,
        }
        witness = None
        if described.relay.program:
            gain = ADC_REFERENCE / described.adc_reference
            safe = SafeRange.model_construct(low=-1e3, high=1e3)  # only the relay's range binds
            witness = Witness.model_construct(port=relay.pop("port"), gain=gain, safe_range=safe)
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
                "relay": described.relay.model_copy(update=relay),
                "witness": witness,
                "front_end": described.front_end.model_copy(update={"cutoff": self._cutoff}),
                "limits": limits,
            }
        )

    def _on_trigger(self, outputs: Mapping[tuple[int, int], OutputState]) -> None:
        self._fired = self._by_wire(outputs)
        self._triggered.set()

    def _on_level(self, unit: int, channel: int, low: float, high: float) -> None:
        self._triggered.clear()  # a trigger from before this change belongs to no capture
        gain, offset, reference = self._path
        least, most = sorted(gain * volts + offset for volts in (low, high))
        if least < -_BELOW_GROUND or most > reference + _ABOVE_REFERENCE:
            self.overvoltages.append(
                f"generator {unit + 1}, channel {channel}: {least:.3g} to {most:.3g} V"
            )

    def _acquire(self, sample_rate: float, count: int) -> Codes:
        """Time stands still until the trigger comes, so that the seed alone sets its delay."""
        outputs = self._by_wire(self.rack.outputs())
        waiting = self._triggered.is_set() or any(s.mode == "armed" for s in outputs.values())
        fired = self._fired if waiting and self._triggered.wait(_TRIGGER_PATIENCE) else {}
        self._fired = {}
        self._triggered.clear()

        # Noise follows what is played, not its place in the run, so any selection repeats exactly.
        played = [zlib.crc32(state.volts.data) for state in outputs.values()]
        random = np.random.default_rng([self._seed, 1, self._night, count, *played])
        delay, phase = self._trigger_delay(random), random.uniform()
        starts = {
            wire: -phase * len(state.volts) / state.sample_rate
            for wire, state in outputs.items()
            if state.mode == "free_running"
        } | dict.fromkeys(fired, delay)
        outputs, mains = outputs | fired, self._front_end.mains(random)
        self._shot, self._mains = (outputs, starts, random), mains
        codes = self._front_end.convert(outputs, starts, sample_rate, count, random, mains=mains)
        return self.rewire(codes, sample_rate)

    def _trigger_delay(self, random: np.random.Generator) -> float:
        return random.uniform(0, self._settings.longest_trigger_delay)

    def _program_codes(self, rate: float, seconds: float) -> tuple[Codes, Codes]:
        """The program's own ADC, on the wires as the witness has just seen them."""
        relay, (outputs, starts, random) = self._described.relay, self._shot
        assert relay.program is not None
        bits = relay.program.adc_bits
        idle, codes = (
            self._front_end.convert(outputs, begun, rate, count, random, bits, self._mains)
            for begun, count in (
                ({}, int(_IDLE_SECONDS * rate) + 1),
                (starts, int(seconds * rate) + 1),
            )
        )
        inputs = max(relay.wired_inputs)
        return idle[:inputs], codes[:inputs]

    def _by_wire(self, outputs: Mapping[tuple[int, int], OutputState]) -> dict[int, OutputState]:
        """Wire n goes to input n. With a relay's own inputs, the wires go to just those."""
        numbered = {
            self.rack.wire_of(unit, channel): self._front_end.by_own_clock(unit, state)
            for (unit, channel), state in outputs.items()
        }
        if not (inputs := sorted(self._described.relay.wired_inputs)):
            return numbered
        stated = {
            self.rack.wire_of(w.generator - 1, w.channel): w.input for w in self._described.wires
        }
        reaches = stated or dict(enumerate(inputs, 1))
        return {reaches[wire]: state for wire, state in numbered.items() if wire in reaches}
