"""A rack with a bank on it, and a record of everything that appears at its outputs."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from instruments import GeneratorBank
from instruments.emulators import EmulatorRack

SAFE = (0.0, 3.3)
RATE = 40_000.0
OUTPUT_ON = r"OUTP\d?(:STAT)? (ON|1)"
OUTPUT_OFF = r"OUTP\d?(:STAT)? (OFF|0)"
TRIGGER = r"\*TRG|BURS:TRIG$|MTRIG"
UPLOAD = r"ARB:DAC|DAC16|DATA:DATA|WAVEDATA"


@dataclass
class Lab:
    rack: EmulatorRack
    bank: GeneratorBank
    shots: list = field(default_factory=list)
    levels: list = field(default_factory=list)
    transcript: list = field(default_factory=list)

    def play(self, waveforms, rate=RATE, loop=False):
        """Load and fire, and return the one shot that this gave."""
        before = len(self.shots)
        self.bank.load(waveforms, rate, loop)
        assert len(self.shots) == before, "it played before the trigger"
        self.bank.fire()
        assert len(self.shots) == before + 1
        return self.shots[-1]

    def uploads(self, unit=0):
        return [command for command in self.rack.units[unit].log if command.data is not None]


@contextmanager
def lab(*models, safe=SAFE, timeout=2.0, left_on=False) -> Iterator[Lab]:
    """On the way out, it checks that no output ever left the safe range or is still on."""
    shots, levels, transcript = [], [], []
    with EmulatorRack(models) as rack:
        if left_on:
            for index in range(len(models)):
                rack.faults(index).leave_state()
        rack.on_trigger = shots.append
        rack.on_level = lambda *level: levels.append(level)
        with GeneratorBank.open(
            rack.resources, safe, timeout=timeout, transcript=transcript.append, settle=0
        ) as bank:
            try:
                yield Lab(rack, bank, shots, levels, transcript)
            finally:
                for index in range(len(models)):
                    rack.faults(index).clear()
        assert rack.outputs() == {}
    assert all(safe[0] <= low and high <= safe[1] for _, _, low, high in levels), levels


def sine(points=800, peak=1.5, phase=0.0):
    """Two cycles about 1.65 V, which start and end there."""
    volts = 1.65 + peak * np.sin(np.linspace(0, 4 * np.pi, points) + phase)
    volts[[0, -1]] = 1.65
    return volts


def assert_plays(state, volts, unit, rate=RATE):
    """The output is the waveform to within the DAC's error, and a Keysight's two peak samples."""
    error = np.sort(np.abs(state.volts - volts))
    span = max(np.ptp(volts) * 1.001 + 0.002, unit.min_amplitude)
    assert error[:-2].max() <= unit.code_error * span + 1e-9
    assert error.max() <= max(0.002 + 0.001 * span, unit.code_error * span)
    assert abs(state.rest - volts[0]) <= unit.code_error * span + 1e-9
    assert abs(state.sample_rate / rate - 1) < 2e-6
    assert state.stairs == unit.stairs


def port_of(resource):
    return int(resource.split("::")[2])


class Terminal:
    """A plain socket to an emulator, with no driver in between."""

    def __init__(self, resource):
        self.socket = socket.create_connection(("127.0.0.1", port_of(resource)), timeout=2)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._lines = self.socket.makefile("rb")

    def send(self, *lines):
        for line in lines:
            self.socket.sendall((line.encode() if isinstance(line, str) else line) + b"\n")

    def ask(self, line):
        self.send(line)
        return self._lines.readline().decode("latin-1").strip()

    def close(self):
        self._lines.close()
        self.socket.close()


@contextmanager
def terminal(model):
    with EmulatorRack([model]) as rack:
        client = Terminal(rack.resources[0])
        try:
            yield rack, client
        finally:
            client.close()
