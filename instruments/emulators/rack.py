"""Emulated generators with their trigger connectors cabled together."""

import threading
from collections.abc import Callable, Sequence
from pkgutil import resolve_name
from typing import Self

from instruments.emulators.channel import Channel, OutputState
from instruments.emulators.faults import Faults
from instruments.emulators.server import Server
from instruments.emulators.unit import Unit
from instruments.families import GENERATOR_FAMILIES

_EMULATORS = {family.name: family.emulator for family in GENERATOR_FAMILIES}


class EmulatorRack:
    """Generators on loopback ports, serving from construction until `close`.

    Each of `models` is a family, or a family and a model, such as "siglent:SDG1032X". With
    `realtime`, units are as slow as real ones to follow their settings and their output switch.

    The callbacks run in the rack's thread, before the unit answers its next query. `on_trigger`
    gets the outputs that one trigger started. `on_level` gets a unit, a channel and the lowest
    and highest volts, whenever these change on an output that is on.
    """

    def __init__(self, models: Sequence[str], realtime: bool = False) -> None:
        self.realtime = realtime
        self.lock = threading.RLock()
        self.on_trigger: Callable[[dict[tuple[int, int], OutputState]], None] | None = None
        self.on_level: Callable[[int, int, float, float], None] | None = None
        self.units: list[Unit] = []
        for index, name in enumerate(models):
            family, _, model = name.partition(":")
            if family.lower() not in _EMULATORS:
                raise ValueError(f"no emulator for {name!r}; there are {', '.join(_EMULATORS)}")
            emulate = resolve_name(f"instruments.emulators.{_EMULATORS[family.lower()]}")
            self.units.append(emulate(self, index, model.upper()))
        self._server = Server(self.units, self.lock)
        self.resources = [f"TCPIP::127.0.0.1::{port}::SOCKET" for port in self._server.ports]

    def output(self, unit: int, channel: int) -> OutputState:
        """What is at one output now. Units count from 0 and channels from 1."""
        with self.lock:
            return self.units[unit].output(channel)

    def outputs(self) -> dict[tuple[int, int], OutputState]:
        """Every output that is on."""
        with self.lock:
            return {
                (unit.index, channel.number): unit.output(channel.number)
                for unit in self.units
                for channel in unit.channels
                if channel.on
            }

    def wire_of(self, unit: int, channel: int) -> int:
        """An output's place among all the rack's outputs, from 1."""
        return sum(len(earlier.channels) for earlier in self.units[:unit]) + channel

    def faults(self, unit: int) -> Faults:
        return self.units[unit].faults

    def close(self) -> None:
        self._server.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def started(self, unit: Unit, channels: list[Channel], pulse: bool) -> None:
        """A unit started these channels on a command, and may have pulsed its trigger output."""
        playing = [(unit, channel) for channel in channels]
        # Of a unit with two connectors, the first has its output cabled and any other its input.
        if pulse and (unit.index == 0 or not unit.separate_trigger_output):
            for follower in self.units:
                if follower.index > 0 or not follower.separate_trigger_output:
                    listening = filter(follower.listens_to_line, follower.channels)
                    playing += [(follower, channel) for channel in follower.start(listening)]
        fired = {(u.index, c.number): u.output(c.number) for u, c in playing if c.on}
        if fired and self.on_trigger is not None:
            self.on_trigger(fired)

    def level_changed(self, unit: Unit, channel: int, low: float, high: float) -> None:
        if self.on_level is not None:
            self.on_level(unit.index, channel, low, high)
