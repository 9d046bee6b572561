"""Faults that a test can inject into one emulated generator."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from instruments.emulators.unit import Unit

Kind = Literal["drop", "silence", "stall", "delay", "error", "ignore", "power"]


@dataclass
class Fault:
    kind: Kind
    on: re.Pattern[str]
    times: float = 1
    seconds: float = 0.0
    error: str = ""


class Faults:
    """Each fault with an `on` strikes at the next command that this regular expression finds.

    Commands are matched one by one, as they were sent and in either case. The empty expression
    finds any command. `clear` ends every fault.
    """

    def __init__(self, unit: "Unit") -> None:
        self._unit = unit
        self._waiting: list[Fault] = []
        self.struck: list[Kind] = []
        self.powered = True
        self.silent = False
        self.stalled = False
        self.triggers_to_miss = 0
        self.pace: Callable[[int], float] | None = None  # seconds for a line of so many commands

    def drop_connection(self, on: str = "") -> None:
        """Reset the connection in place of carrying out the command."""
        self._add(Fault("drop", _pattern(on)))

    def go_silent(self, on: str = "") -> None:
        """Go on obeying, but answer nothing."""
        self._add(Fault("silence", _pattern(on)))

    def stop_reading(self, on: str = "") -> None:
        """Hang after the command: take no more bytes from any connection."""
        self._add(Fault("stall", _pattern(on)))

    def delay_reply(self, seconds: float, on: str = r"\?") -> None:
        self._add(Fault("delay", _pattern(on), seconds=seconds))

    def queue_error(self, error: str = '-220,"Parameter error"', on: str = "") -> None:
        """Refuse the command, and queue this error."""
        self._add(Fault("error", _pattern(on), error=error))

    def ignore_command(self, on: str, times: float = 1) -> None:
        """Skip the command with no error. `times` may be `math.inf`."""
        self._add(Fault("ignore", _pattern(on), times))

    def miss_trigger(self, times: int = 1) -> None:
        self.triggers_to_miss = times

    def power_off(self, on: str | None = None) -> None:
        """Lose power, now or at a command: outputs die, settings go, connections are reset."""
        if on is not None:
            self._add(Fault("power", _pattern(on)))
            return
        with self._unit.lock:
            self.powered = self.silent = self.stalled = False
            self._unit.power_cycle()

    def power_on(self) -> None:
        self.powered = True

    def leave_state(self, on: bool = True) -> None:
        """Leave the unit as a careless last user might, with the outputs on or off.

        That is 10 V at a 50 ohm setting, in Vrms, inverted, modulated, summed, coupled, tracking,
        limited, in bursts of 5 on the internal timer, and with an error in the queue.
        """
        with self._unit.lock:
            self._unit.leave_state(on)

    def clear(self) -> None:
        with self._unit.lock:
            self._waiting.clear()
            self.powered, self.silent, self.stalled = True, False, False
            self.triggers_to_miss = 0

    def strike(self, command: str) -> Fault | None:
        """The fault, if any, that this command sets off. For the emulator's use."""
        for fault in self._waiting:
            if fault.on.search(command):
                fault.times -= 1
                if fault.times <= 0:
                    self._waiting.remove(fault)
                self.struck.append(fault.kind)
                return fault
        return None

    def _add(self, fault: Fault) -> None:
        with self._unit.lock:
            self._waiting.append(fault)


def _pattern(on: str) -> re.Pattern[str]:
    return re.compile(on, re.IGNORECASE)
