"""A bench's generators and board, opened, and playing one shot after another."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Iterator
from types import TracebackType
from typing import Any, Self

from bench.benchfile import BenchFile, Connection, SafeRange
from bench.calibration import Calibration
from bench.plan import Plan, Wire
from bench.planning import Capacity, plan_case
from bench.stand import Log, Shot
from bench.waveform import generator_volts
from dut import Board, BoardError, Capture, LinkHealth, LinkLost
from instruments import Generator, GeneratorBank, InstrumentError, InstrumentLost
from scenarios import Case

_HEADROOM = 0.9  # of the usable range, which leaves room for gain and offset errors
_RECONNECT_PAUSE = 0.2


class WrongBench(Exception):
    """The bench file does not match the devices that answered."""


class Rig:
    """Only a lost or damaged link is tried again. Leaving the context switches the outputs off."""

    def __init__(self, bench: BenchFile, calibration: Calibration | None = None) -> None:
        assert bench.relay.port is not None and bench.relay.safe_range is not None
        self.bench = bench
        self._port, self._safe = bench.relay.port, bench.relay.safe_range
        self._calibration = calibration
        self.transcript: list[str] = []
        self._generators: GeneratorBank | None = None
        self._board: Board | None = None

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as undo:
            undo.callback(self.close)
            self._generators = self._open_generators()
            self._board = self._open_board()
            self._identities = [unit.identity for unit in self._generators.units]
            self.capacity = self._survey(self._generators, self._board)
            undo.pop_all()
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        generators, self._generators = self._generators, None
        try:
            if generators is not None:
                generators.close()
        finally:
            self._drop_board()

    @property
    def virtual(self) -> bool:
        return self.bench.virtual or self.capacity.board.name.startswith(("host", "qemu"))

    def describe(self) -> dict[str, Any]:
        board = self.capacity.board
        return {
            "name": self.bench.name,
            "generators": [
                {"resource": resource, "identity": identity}
                for resource, identity in zip(self.bench.generators, self._identities, strict=True)
            ],
            "board": {
                "name": board.name,
                "port": self._port,
                "baud": self.bench.relay.baud,
                "protocol": board.protocol,
                "build_id": board.build_id,
                "adc_bits": board.adc_bits,
                "adc_reference": board.adc_reference,
            },
            "calibration": self._calibration.model_dump(mode="json") if self._calibration else None,
            "front_end": self.bench.front_end.model_dump(),
            "limits": self.bench.limits.model_dump(),
        }

    def plan(self, case: Case, case_id: str = "", step: float | None = None) -> Plan:
        return plan_case(case, self.bench, self.capacity)

    def shoot(self, shot: Shot, log: Log) -> Capture:
        with self._transcribed(log):
            for _ in range(self.bench.retries):
                try:
                    capture = self._attempt(shot)
                except (LinkLost, InstrumentLost) as error:
                    log.retries.append(str(error))
                    continue
                if not _is_link_trouble(capture.link):
                    return capture
                log.retries.append(capture.link.problem or "data was lost or damaged on the link")
                log.spoilt.append(capture.raw)
            return self._attempt(shot)

    @contextlib.contextmanager
    def _transcribed(self, log: Log) -> Iterator[None]:
        start = len(self.transcript)
        try:
            yield
        finally:
            log.scpi += self.transcript[start:]
            del self.transcript[start:]

    def _attempt(self, shot: Shot) -> Capture:
        assert self._generators is not None
        waveform, limits = shot.waveform, shot.plan.limits
        # A loop is caught at any point, so only twice its length is sure to hold one whole pass.
        seconds = waveform.duration + (
            waveform.duration if shot.plan.looped else limits.trigger_delay
        )
        samples = math.ceil(seconds * (1 + 4 * limits.clock) * shot.setup.chain.sampling.rate) + 4
        try:
            board = self._board or self._reconnect_board()
            board.configure(shot.setup)
            volts = generator_volts(waveform, shot.plan)
            self._generators.load(volts, waveform.rate, loop=shot.plan.looped)
            board.start(samples)
            self._generators.fire()
            capture = board.collect()
        except (BoardError, InstrumentError) as error:
            self._make_safe(isinstance(error, LinkLost))
            raise
        if capture.link.problem:
            self._make_safe(board_lost=True)
        return capture

    def _make_safe(self, board_lost: bool) -> None:
        assert self._generators is not None
        if board_lost:
            self._drop_board()
        with contextlib.suppress(InstrumentError):  # closing tries again, and reports it
            self._generators.off()

    def _drop_board(self) -> None:
        board, self._board = self._board, None
        if board is not None:
            board.close()

    def _reconnect_board(self) -> Board:
        deadline = time.monotonic() + self.bench.timeout
        while self._board is None:
            try:
                self._board = self._open_board()
            except BoardError as error:
                if time.monotonic() > deadline:
                    raise LinkLost(str(error)) from None
                time.sleep(_RECONNECT_PAUSE)
        if self._board.info != self.capacity.board:
            self._drop_board()
            raise BoardError(f"{self._port}: another board or firmware came back in mid-run")
        return self._board

    def _open_board(self) -> Board:
        return Board.open(self._port, self.bench.relay.baud, self.bench.timeout)

    def _open_generators(self) -> GeneratorBank:
        return GeneratorBank.open(
            self.bench.generators,
            (self._safe.low, self._safe.high),
            self.bench.visa_library,
            self.bench.timeout,
            self.transcript.append,
            settle=self.bench.settle,
        )

    def _survey(self, generators: GeneratorBank, board: Board) -> Capacity:
        units, info = generators.units, board.info
        outlets = [(u + 1, c + 1) for u, unit in enumerate(units) for c in range(unit.channels)]
        connections = self.bench.wires or [
            Connection.model_construct(generator=generator, channel=channel, input=number)
            for number, (generator, channel) in enumerate(outlets[: info.inputs], 1)
        ]
        wires = []
        for connection in connections:
            unit = units[connection.generator - 1]
            if connection.channel > unit.channels:
                raise WrongBench(f"{unit.resource} has no channel {connection.channel}")
            if connection.input > info.inputs:
                raise WrongBench(f"the board has no input {connection.input}; it has {info.inputs}")
            wires.append(self._wire(connection, unit, info.adc_reference, info.adc_bits))
        return Capacity(tuple(wires), tuple(units[w.generator].max_points for w in wires), info)

    def _wire(self, connection: Connection, unit: Generator, reference: float, bits: int) -> Wire:
        gain, offset, lag = self.bench.front_end.gain, self.bench.front_end.offset, 0.0
        if self._calibration:
            gain, offset, lag = self._calibration.correct(connection, gain, offset)
        low, high = _usable_pin_volts(self._safe, gain, offset, reference)
        codes_per_volt = 2**bits / reference
        return Wire(
            generator=connection.generator - 1,
            channel=connection.channel,
            adc_input=connection.input - 1,
            gain=gain,
            offset=offset,
            lag=lag,
            stairs=unit.stairs,
            level_error=unit.code_error,
            middle=round((low + high) / 2 * codes_per_volt),
            reach=math.floor(_HEADROOM * (high - low) / 2 * codes_per_volt),
        )


def _usable_pin_volts(
    safe: SafeRange, gain: float, offset: float, reference: float
) -> tuple[float, float]:
    ends = sorted(gain * volts + offset for volts in (safe.low, safe.high))
    low, high = max(ends[0], 0), min(ends[1], reference)
    if high - low < 0.05 * reference:
        raise WrongBench(
            f"the safe range reaches {ends[0]:g} to {ends[1]:g} V at the pin, too little of the"
            f" ADC's 0 to {reference:g} V"
        )
    return low, high


def _is_link_trouble(link: LinkHealth) -> bool:
    """A restart or a missed deadline may be the firmware's doing, so a retry must not hide it."""
    return not link.clean and not (link.resets or link.overruns or link.dropped_frames)
