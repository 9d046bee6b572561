"""A bench's generators and board, opened, and playing one shot after another."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

from bench.benchfile.calibration import Calibration
from bench.benchfile.relays import describe_relay, relay_of
from bench.benchfile.schema import BenchFile
from bench.planning.capacity import survey
from bench.planning.fitting import plan_case
from bench.planning.plan import Plan
from bench.planning.waveform import generator_volts
from bench.stands.ending import ending_of
from bench.stands.overdrive import overdriven
from bench.stands.stand import Log, Shot
from dut import BoardError, FirmwareFault, LinkHealth, LinkLost, Observation
from instruments import GeneratorBank, InstrumentError, InstrumentLost, UnsafeLevel
from scenarios import Case
from scenarios.cases import Step

_RECONNECT_PAUSE = 0.2
_HASTY = 0.9  # of a waveform's length


@dataclass
class _Early:
    """A shot that was started before it was asked for. With no `outcome` it is still playing."""

    shot: Shot
    log: Log = field(default_factory=Log)
    outcome: Observation | BoardError | InstrumentError | None = None


class Rig:
    """Only a lost or damaged link is tried again. Leaving the context switches the outputs off.

    While a shot plays, the next is worked out. That one is started before this one is handed over,
    and plays while the caller scores. A bench that is faster than real time gains nothing by it.
    """

    def __init__(self, bench: BenchFile, calibration: Calibration | None = None) -> None:
        self.bench = bench
        self._calibration = calibration
        self.transcript: list[str] = []
        self._generators: GeneratorBank | None = None
        self._relay, self._relay_open = relay_of(bench), False
        self.danger = ""
        self._early: _Early | None = None
        self._keeps_time = True  # until a capture comes sooner than it can have been played
        self._started = 0.0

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
        if (early := self._early) and early.shot is not shot and early.outcome is None:
            with self._kept_for_later(early):  # the bench is wanted for a retake
                early.outcome = self._observe(early.shot)
        with self._transcribed(log):
            seen = self._until_sound(shot, log)
        sound = seen.link.clean and not (seen.failure or log.retries or self.danger)
        if sound and (following := self._following(shot)):
            self._early = _Early(following)
            with self._kept_for_later(self._early):
                self._start(following)
        return seen

    def _following(self, shot: Shot) -> Shot | None:
        return shot.then() if shot.then and self._keeps_time and not self._early else None

    @contextlib.contextmanager
    def _kept_for_later(self, early: _Early) -> Iterator[None]:
        """Its traffic and its errors belong to its own case."""
        try:
            with self._transcribed(early.log):
                yield
        except (BoardError, InstrumentError) as error:
            early.outcome = error

    def _until_sound(self, shot: Shot, log: Log) -> Observation:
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
        if (early := self._early) and early.shot is shot:
            self._early = None
            self.transcript += early.log.scpi
            if isinstance(early.outcome, Exception):
                raise early.outcome
            if early.outcome:
                return early.outcome
        else:
            self._start(shot)
        self._following(shot)  # is worked out while this one plays
        return self._observe(shot)

    def _start(self, shot: Shot) -> None:
        assert self._generators is not None
        if self.danger:
            raise UnsafeLevel(self.danger)
        waveform, plan = shot.waveform, shot.plan
        # A loop is caught at any point, so only twice its length is sure to hold one whole pass.
        wait = waveform.duration if plan.looped else plan.limits.trigger_delay
        make_ready = partial(self._relay.make_ready, shot.setup)
        volts = generator_volts(waveform, plan)
        with self._safe_on_failure():
            if not self._relay_open:
                self._reconnect_relay()
            if plan.own:  # it is reset with its inputs at rest, not while the outputs are off
                make_ready()
                self._generators.load(volts, waveform.rate, plan.looped)
            else:
                self._generators.load(volts, waveform.rate, plan.looped, make_ready)
            del volts  # megabytes, in a long shot
            self._started = time.monotonic()
            self._relay.start((waveform.duration + wait) * (1 + 4 * plan.limits.clock))
            # A test signal has no channels: it is played to find out what the wires are.
            if self._keeps_time and waveform.channels and not (plan.looped or plan.own):
                self._relay.end_early(ending_of(waveform, plan))
            self._generators.fire()

    def _observe(self, shot: Shot) -> Observation:
        with self._safe_on_failure():
            seen = self._relay.observe()
        if seen.link.clean and time.monotonic() - self._started < _HASTY * shot.waveform.duration:
            self._keeps_time = False
        self.danger = self.danger or overdriven(shot, seen.capture(shot.plan.seen_by))
        if seen.link.problem or self.danger:
            self._make_safe(board_lost=bool(seen.link.problem))
        return seen

    @contextlib.contextmanager
    def _safe_on_failure(self) -> Iterator[None]:
        try:
            yield
        except (BoardError, InstrumentError) as error:
            self._make_safe(isinstance(error, LinkLost | FirmwareFault))
            raise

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
