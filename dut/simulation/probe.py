"""What a simulation sees of our firmware without asking it: its ADC's inputs and its trip pin."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from dut.capture import Capture, LinkHealth
from dut.relay import PIN, Ending, Observation, Relay, Timed
from dut.setup import BoardInfo, Setup


@dataclass
class Probe:
    """Of the latest capture: `codes` by ADC input, and the pin as (sample, level)."""

    codes: NDArray[np.uint16] | None = None
    pin: list[tuple[int, bool]] = field(default_factory=lambda: [(-1, False)])

    def note(self, trips: Sequence[tuple[int, bool]], started: bool) -> None:
        self.pin += trips
        if started:
            self.pin = [(-1, self.pin[-1][1])]

    def power_on(self) -> None:
        """The pin falls. What it did in a capture that is over, but not yet read, still stands."""
        sample, high = self.pin[-1]
        if high:
            length = 0 if self.codes is None else self.codes.shape[1]
            self.pin.append((max(sample, length) + 1, False))

    def beside(self, capture: Capture, setup: Setup) -> Observation:
        if self.codes is None or not (capture.link.clean and capture.sample_rate):
            return Observation(capture.link, capture)
        fed = self.codes[
            [channel.adc_input for channel in setup.channels], : capture.codes.shape[1]
        ]
        rate, same = capture.sample_rate, np.array_equal(fed, capture.codes)
        witness = capture if same else Capture(rate, fed, {}, LinkHealth())
        pin = Timed.of([(sample / rate, level) for sample, level in self.pin])
        return Observation(capture.link, capture, witness, in_step=True, edges={PIN: pin})


class Probed(Relay):
    def __init__(self, relay: Relay, probe: Probe) -> None:
        self.offer, self._relay, self._probe = relay.offer, relay, probe

    def open(self) -> BoardInfo:
        return self._relay.open()

    def make_ready(self, setup: Setup) -> None:
        self._relay.make_ready(setup)
        self._setup = setup

    def start(self, seconds: float) -> None:
        self._relay.start(seconds)

    def end_early(self, ending: Ending) -> None:
        self._relay.end_early(ending)

    def observe(self) -> Observation:
        seen = self._relay.observe()
        return self._probe.beside(seen.samples, self._setup) if seen.samples else seen

    def close(self) -> None:
        self._relay.close()
