"""A bench's generators and board, opened, and playing one shot after another."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self

from bench.benchfile.calibration import Calibration
from bench.benchfile.relays import describe_relay, relay_of
from bench.benchfile.schema import BenchFile
from bench.planning.capacity import survey
from bench.planning.fitting import plan_case
from bench.planning.plan import Plan
from bench.planning.waveform import generator_volts
from bench.stands.overdrive import overdriven
from bench.stands.stand import Log, Shot
from dut import BoardError, FirmwareFault, LinkHealth, LinkLost, Observation
from instruments import GeneratorBank, InstrumentError, InstrumentLost, UnsafeLevel
from scenarios import Case
from scenarios.cases import Step

_RECONNECT_PAUSE = 0.2


class Rig:
    """Only a lost or damaged link is tried again. Leaving the context switches the outputs off."""

    def __init__(self, bench: BenchFile, calibration: Calibration | None = None) -> None:
        self.bench = bench
        self._calibration = calibration
        self.transcript: list[str] = []
        self._generators: GeneratorBank | None = None
        self._relay, self._relay_open = relay_of(bench), False
        self.danger = ""

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as undo:
            undo.push(self)
            self._generators = open_generators(
                self.bench, self.bench.generators, self.transcript.append
            )
            board, self._relay_open = self._relay.open(), True
            self.identities = [unit.identity for unit in self._generators.units]
            self.capacity = survey(
                self.bench, self._generators.units, board, self._relay.offer, self._calibration
            )
            undo.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        generators, self._generators = self._generators, None
        try:
            if generators is not None:
                generators.close()
        finally:
            self._drop_relay()

    @property
    def virtual(self) -> bool:
        board = self.capacity.board
        names = (board.name, board.witness)
        return self.bench.virtual or any(name.startswith(("host", "qemu")) for name in names)

    @property
    def warnings(self) -> list[str]:
        return self._generators.warnings if self._generators else []

    def describe(self) -> dict[str, Any]:
        board, witness = self.capacity.board, self.bench.witness
        line = {"port": self.bench.relay.port, "baud": self.bench.relay.baud}
        adc = {"adc_bits": board.adc_bits, "adc_reference": board.adc_reference}
        own = {"protocol": board.protocol, **adc} if self.capacity.offer.seen_by == "relay" else {}
        watched = {"witness": {"name": board.witness, "port": witness.port}} if witness else {}
        return {
            "name": self.bench.name,
            "generators": [
                {"resource": resource, "identity": identity}
                for resource, identity in zip(self.bench.generators, self.identities, strict=True)
            ],
            "board": {
                "name": board.name,
                **(line if line["port"] else {}),
                "build_id": board.build_id,
                **own,
            },
            **watched,
            **({"relay": relay} if (relay := describe_relay(self.bench)) else {}),
            "warnings": self.warnings,
            "calibration": self._calibration.model_dump(mode="json") if self._calibration else None,
            "front_end": self.bench.front_end.model_dump(),
            "limits": self.bench.limits.model_dump(),
        }

    def plan(self, case: Case, case_id: str = "", step: Step | None = None) -> Plan:
        return plan_case(case, self.bench, self.capacity)

    def shoot(self, shot: Shot, log: Log) -> Observation:
        with self._transcribed(log):
            for _ in range(self.bench.retries):
                try:
                    seen = self._attempt(shot)
                except (LinkLost, InstrumentLost) as error:
                    log.retries.append(str(error))
                    if isinstance(error, InstrumentLost):
                        self._await_generators()
                    continue
                if not _is_link_trouble(seen.link):
                    return seen
                log.retries.append(seen.link.problem or "data was lost or damaged on the link")
                log.spoilt += [each.raw for each in (seen.samples, seen.witness) if each][:1]
            return self._attempt(shot)

    @contextlib.contextmanager
    def _transcribed(self, log: Log) -> Iterator[None]:
        start = len(self.transcript)
        try:
            yield
        finally:
            log.scpi += self.transcript[start:]
            del self.transcript[start:]

    def _attempt(self, shot: Shot) -> Observation:
        assert self._generators is not None
        if self.danger:
            raise UnsafeLevel(self.danger)
        waveform, limits = shot.waveform, shot.plan.limits
        # A loop is caught at any point, so only twice its length is sure to hold one whole pass.
        seconds = waveform.duration + (
            waveform.duration if shot.plan.looped else limits.trigger_delay
        )
        try:
            if not self._relay_open:
                self._reconnect_relay()
            self._relay.make_ready(shot.setup)
            volts = generator_volts(waveform, shot.plan)
            self._generators.load(volts, waveform.rate, loop=shot.plan.looped)
            self._relay.start(seconds * (1 + 4 * limits.clock))
            self._generators.fire()
            seen = self._relay.observe()
        except (BoardError, InstrumentError) as error:
            self._make_safe(isinstance(error, LinkLost | FirmwareFault))
            raise
        self.danger = overdriven(shot, seen.capture(shot.plan.seen_by))
        if seen.link.problem or self.danger:
            self._make_safe(board_lost=bool(seen.link.problem))
        return seen

    def _make_safe(self, board_lost: bool) -> None:
        assert self._generators is not None
        if board_lost:
            self._drop_relay()
        with contextlib.suppress(InstrumentError):  # closing tries again, and reports it
            self._generators.off()

    def _await_generators(self) -> None:
        """Gives a unit that was switched off, or unplugged, until the timeout to come back."""
        assert self._generators is not None
        deadline = time.monotonic() + self.bench.timeout
        while time.monotonic() < deadline:
            with contextlib.suppress(InstrumentError):
                self._generators.off()
                break
            time.sleep(_RECONNECT_PAUSE)

    def _drop_relay(self) -> None:
        if self._relay_open:
            self._relay_open = False
            self._relay.close()

    def _reconnect_relay(self) -> None:
        deadline = time.monotonic() + self.bench.timeout
        while not self._relay_open:
            try:
                board, self._relay_open = self._relay.open(), True
            except BoardError as error:
                if time.monotonic() > deadline:
                    raise LinkLost(str(error)) from None
                time.sleep(_RECONNECT_PAUSE)
        if board != self.capacity.board:
            self._drop_relay()
            port = self.bench.relay.port
            raise BoardError(f"{port}: another board or firmware came back in mid-run")


def open_generators(
    bench: BenchFile, resources: Sequence[str], transcript: Callable[[str], None] | None = None
) -> GeneratorBank:
    return GeneratorBank.open(
        resources,
        bench.safe_volts,
        bench.visa_library,
        bench.timeout,
        transcript,
        bench.settle,
    )


def _is_link_trouble(link: LinkHealth) -> bool:
    """A restart or a missed deadline may be the firmware's doing, so a retry must not hide it."""
    return not link.clean and not (
        link.crashed or link.resets or link.overruns or link.dropped_frames
    )
