"""Several generators as one: check, load, arm, fire, and switch off whatever happens."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from types import TracebackType
from typing import Self

import numpy as np

from instruments.drivers.errors import InstrumentError, InstrumentLost, UnsafeLevel
from instruments.drivers.generator import Generator, Program, Remembering
from instruments.drivers.levels import F, Wave
from instruments.drivers.link import Link, Transcript, is_identity
from instruments.drivers.tap import is_tapped, tell
from instruments.families import driver_for
from instruments.programs import no_joint_start, programs_for, wave_for
from instruments.together import Step, can_share_time, together

_OFF_ATTEMPTS = 3
_MOST_SURPRISES = 3  # after so many, a unit is not trusted to keep its settings
_WORTH_A_THREAD = 0.02  # seconds to arm and read back one unit


def _nothing() -> None:
    pass


class GeneratorBank:
    """Generators on one trigger line. The first unit in use that can leads, and the others follow.

    Any failure in `load` or `fire` switches every output off. The bank stays usable: the next
    `load` reconnects to the units and resets them.
    """

    def __init__(
        self, units: Sequence[Generator], safe_range: tuple[float, float], settle: float | None
    ) -> None:
        self.units = tuple(units)
        self.safe_range = safe_range
        self._settle = settle
        self._known: set[Generator] = set()  # reset by us, and nothing has gone wrong since
        self._armed: dict[Generator, Program] = {}
        self._loaded: dict[Generator, Program] = {}
        self._quickest = math.inf  # of the times that a unit has taken to get ready
        self._closed = False

    @classmethod
    def open(
        cls,
        resources: Sequence[str],
        safe_range: tuple[float, float],
        visa_library: str = "@py",
        timeout: float = 5.0,
        transcript: Transcript | None = None,
        settle: float | None = None,
    ) -> Self:
        """Connect to each unit, switch its outputs off and reset it.

        `settle` is the wait in seconds after outputs go on; by default, what the models need.
        0 also leaves out every other wait that only a real unit needs.
        """
        _check_arguments(resources, safe_range, timeout, settle)
        tell("call", name="open", resources=list(resources), safe_range=list(safe_range))
        links = [Link(resource, visa_library, timeout, transcript) for resource in resources]
        bank = cls([], safe_range, settle)
        try:
            failures = []
            for link in links:  # all of them: a later one may have been left on
                link.hurried = settle == 0
                try:
                    bank.units += (_connect(link),)
                except InstrumentError as error:
                    failures.append(error)
            if failures:
                raise _combined(failures)
            bank._start_afresh({})
        except BaseException as error:
            bank.__exit__(type(error), error, None)
            for link in links:
                link.close()
            raise
        return bank

    @property
    def warnings(self) -> list[str]:
        """What the user should know about the units, each naming its resource. It can grow."""
        found = [f"{unit.resource}: {text}" for unit in self.units for text in unit.warnings]
        for first in self.units[:1]:
            if not first.starts_together:
                found.append(no_joint_start(first))
            if first.separate_trigger_output and len(self.units) > 1:
                found.append(
                    f"{first.resource}: the {first.model} may not pulse its trigger output when a "
                    "command starts it. If the others do not start, list another make first"
                )
        return found

    def load(
        self,
        waveforms: Mapping[tuple[int, int], F],
        sample_rate: float,
        loop: bool = False,
        meanwhile: Callable[[], None] = _nothing,
    ) -> None:
        """Arm the waveforms, in volts by (unit from 0, channel from 1), and switch them on.

        With `loop` they repeat until `off`: from now on one unit, and from `fire` on several.
        `meanwhile` is called while the units load, and no output goes on until it has returned.
        """
        if self._closed:
            raise InstrumentError("the generators have been closed")
        self._loaded = {}
        with self._off_on_failure():
            programs = programs_for(self.units, self.safe_range, waveforms, sample_rate, loop)
            _tell_of_load(waveforms, sample_rate, loop)
            self._start_afresh(programs)
            self._arm(programs, meanwhile)
            for unit, program in programs.items():
                if program.start == "free" and len(program.waves) > 1:
                    unit.align()
                    unit.check_errors()
            self._wait_out_lag(programs)
            for unit, program in programs.items():
                unit.switch(program.waves, on=True)
            for unit, program in programs.items():
                unit.confirm_outputs(on=program.waves)
            needed = max(unit.settle for unit in programs)
            if settle := needed if self._settle is None else self._settle:
                time.sleep(settle)
            self._loaded = {unit: _kept_of(program, unit) for unit, program in programs.items()}
            self._armed |= self._loaded

    def fire(self) -> None:
        """Trigger what was loaded, once. It returns as the waveforms start."""
        programs, self._loaded = self._loaded, {}
        tell("call", name="fire")
        with self._off_on_failure():
            if not programs:
                raise InstrumentError("nothing is armed: each trigger needs a load of its own")
            leader, program = next(iter(programs.items()))
            if program.start == "command":
                leader.trigger(program)
                leader.check_errors()

    def off(self) -> None:
        """Switch every output off. It tries every unit, then names those it is not sure of."""
        self._loaded = {}
        if self._closed:
            return
        interrupt: BaseException | None = None
        failures: dict[Generator, InstrumentError] = {}
        # Tell them all before waiting for any, so that a silent unit does not hold up the rest.
        steps = [(self._ask_off, unit) for unit in self.units]
        steps += [(self._ensure_off, unit) for unit in self.units]
        for step, unit in steps:
            for _ in range(_OFF_ATTEMPTS):
                reconnecting, began = not unit.link.in_step, time.monotonic()
                try:
                    step(unit)
                    failures.pop(unit, None)
                    break
                except InstrumentError as error:
                    failures[unit] = type(error)(f"{error}. ITS OUTPUTS MAY STILL BE ON")
                    self._known.discard(unit)
                    if reconnecting and time.monotonic() - began >= unit.link.timeout:
                        break
                except BaseException as error:  # a second Ctrl-C waits until the rest are off
                    failures[unit] = InstrumentError(f"{unit.resource}: outputs may still be on")
                    interrupt = error
        if interrupt is not None:
            for failure in failures.values():
                interrupt.add_note(str(failure))
            raise interrupt
        if failures:
            raise _combined(list(failures.values()))

    def close(self) -> None:
        """Switch every output off, and end the sessions."""
        try:
            self.off()
        finally:
            self._closed = True
            for unit in self.units:
                unit.link.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        try:
            self.close()
        except InstrumentError as failure:
            if error is None:
                raise
            _mention(error, failure)

    @contextmanager
    def _off_on_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self._known.clear()
            try:
                self.off()
            except InstrumentError as failure:
                _mention(error, failure)
            raise

    def _ask_off(self, unit: Generator) -> None:
        # Even a session that owes a reply gets this, so that it lands after any output-on there.
        if unit.link.writable:
            with suppress(InstrumentLost):  # _ensure_off reconnects
                unit.switch(unit.all_channels, on=False)

    def _ensure_off(self, unit: Generator) -> None:
        if not unit.link.in_step:
            self._known.discard(unit)
            if not unit.link.writable:  # try the old session too, in case no new one can be had
                unit.link.abandon_message()
                self._ask_off(unit)
            unit.link.open()
            self._check_identity(unit)
        if unit not in self._known:
            unit.switch(unit.all_channels, on=False)
        unit.confirm_outputs(on=())

    def _check_identity(self, unit: Generator) -> None:
        try:
            identity = unit.link.identify()
        except InstrumentLost:
            self._ask_off(unit)  # it may hear, though it does not answer
            raise
        if identity != unit.identity:
            if not is_identity(identity):  # garbled, so not known to be someone else's instrument
                self._ask_off(unit)
            unit.link.close()
            raise InstrumentLost(
                f"{unit.resource}: now answers as {identity!r}, not {unit.identity!r}"
            )

    def _start_afresh(self, wanted: Mapping[Generator, Program]) -> None:
        """Leave every unit connected, off, in a known state and off the trigger line.

        One that is so already, and is not `wanted` now, is left alone. One that is wanted in the
        role that it has may stay armed.
        """
        units = [u for u in self.units if u in wanted or u in self._armed or u not in self._known]
        for unit in units:
            self._ask_off(unit)
        self._each(self._ensure_off, units)
        self._wait_out_lag(u for u in units if u in self._armed or u not in self._known)
        for unit in units:
            if isinstance(unit, Remembering) and unit.surprises >= _MOST_SURPRISES:
                unit.forget()
        self._each(self._stand_down, [u for u in units if not self._stays(u, wanted.get(u))])

    def _stays(self, unit: Generator, program: Program | None) -> bool:
        before = self._armed.get(unit)
        if unit not in self._known or before is None:
            return unit in self._known
        if program is None or not (isinstance(unit, Remembering) and unit.held):
            return False
        return unit.can_stay_armed(before, program)

    def _stand_down(self, unit: Generator) -> None:
        if unit in self._known:
            unit.disarm(self._armed[unit])
        else:
            unit.reset()
            middle = min(max(sum(self.safe_range) / 2, -unit.max_level), unit.max_level)
            unit.park(wave_for(unit, 1, np.array([middle]), self.safe_range, loop=False))
            unit.check_errors()
            self._known.add(unit)
        self._armed.pop(unit, None)

    def _arm(self, programs: Mapping[Generator, Program], meanwhile: Callable[[], None]) -> None:
        """A leader that takes the trigger line may pulse it, so the others are armed after it."""
        remembering = {unit for unit in programs if isinstance(unit, Remembering) and unit.held}
        leader, *followers = programs
        armed_again: set[Generator] = set()
        first = leader if len(programs) > 1 and leader not in self._armed else None
        self._armed |= programs

        def checked(unit: Generator, *steps: Callable[[Program], None]) -> None:
            try:
                for step in steps:
                    step(programs[unit])
                unit.check_errors()
            except InstrumentError as error:
                if isinstance(error, InstrumentLost) or unit not in remembering:
                    raise
                _arm_in_full(unit, programs[unit], error)
                armed_again.add(unit)

        def get_ready(unit: Generator) -> None:
            began = time.monotonic()
            checked(unit, *([] if unit is first else [unit.arm]), unit.verify)
            self._quickest = min(self._quickest, time.monotonic() - began)

        if first:
            checked(first, first.arm)
        self._each(get_ready, list(programs), meanwhile)
        for unit in followers if leader in armed_again else ():
            checked(unit, unit.disarm, unit.arm, unit.verify)

    def _each(
        self, step: Step, units: Sequence[Generator], meanwhile: Callable[[], None] = _nothing
    ) -> None:
        jobs = len(units) + (meanwhile is not _nothing)
        if jobs > 1 and self._quickest > _WORTH_A_THREAD and all(map(can_share_time, units)):
            together(step, units, meanwhile)
            return
        meanwhile()
        for unit in units:
            step(unit)

    def _wait_out_lag(self, units: Iterable[Generator]) -> None:
        if self._settle != 0 and (lag := max((unit.lag for unit in units), default=0)):
            time.sleep(lag)


def _check_arguments(
    resources: Sequence[str], safe_range: tuple[float, float], timeout: float, settle: float | None
) -> None:
    if not -math.inf < safe_range[0] < safe_range[1] < math.inf:
        raise UnsafeLevel(f"the safe range must be two voltages, the lower first: {safe_range}")
    if not 0 < timeout < math.inf:
        raise InstrumentError(f"the timeout must be above 0 s, not {timeout}")
    if settle is not None and not 0 <= settle < math.inf:
        raise InstrumentError(f"the settling time must be 0 s or more, not {settle}")
    if isinstance(resources, str) or not resources:
        raise InstrumentError("give a list of one or more VISA resources")
    for index, resource in enumerate(resources):
        if resource in resources[:index]:
            raise InstrumentError(f"{resource}: is listed twice")


def _connect(link: Link) -> Generator:
    link.open()
    identity = link.identify()  # a refused socket opens without complaint, and fails here
    unit = driver_for(link.resource, identity)(link, identity)
    unit.switch(unit.all_channels, on=False)
    return unit


def _arm_in_full(unit: Remembering, program: Program, surprise: InstrumentError) -> None:
    """What a knob or an upload has changed is set again. What is still wrong then is an error."""
    unit.link.note(f"sending everything again, after: {surprise}")
    unit.surprises += 1
    unit.disarm(program)
    unit.forget()
    unit.arm(program)
    unit.verify(program)
    unit.check_errors()


def _kept_of(program: Program, unit: Generator) -> Program:
    """The samples can be megabytes, and a driver that remembers them needs only their number."""
    if not isinstance(unit, Remembering):
        return program
    blank = np.broadcast_to(0.0, program.points)
    waves = {n: Wave(blank, wave.amplitude, wave.offset) for n, wave in program.waves.items()}
    return replace(program, waves=waves)


def _tell_of_load(waveforms: Mapping[tuple[int, int], F], sample_rate: float, loop: bool) -> None:
    """A waveform's length and extremes decide every command but its upload."""
    if is_tapped():
        waves = [
            {"unit": unit, "channel": channel, "points": len(volts)}
            | {"low": float(np.min(volts)), "high": float(np.max(volts))}
            for (unit, channel), volts in waveforms.items()
        ]
        tell("call", name="load", waves=waves, sample_rate=float(sample_rate), loop=loop)


def _combined(failures: Sequence[InstrumentError]) -> InstrumentError:
    lost = all(isinstance(failure, InstrumentLost) for failure in failures)
    return (InstrumentLost if lost else InstrumentError)("\n".join(map(str, failures)))


def _mention(error: BaseException, failure: InstrumentError) -> None:
    """Add a failure to switch off to the error that is already on its way up."""
    if not isinstance(error, InstrumentError):
        error.add_note(str(failure))
    elif str(failure) not in str(error):
        error.args = (f"{error}\n{failure}",)
