"""A relay together with a witness, which samples its wires and its contacts on one clock."""

import contextlib
import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from dut.capture import Capture, LinkHealth
from dut.contacts.edges import HIGH, LOW, Contact, find_edges
from dut.errors import BoardError, FirmwareFault, LinkLost
from dut.protocol.layout import baud_needed
from dut.relay import Observation, Offer, Relay, Timed
from dut.setup import BoardInfo, Channel, Setup
from reference import Chain, Sampling

_RATE = 2400  # places an edge to 0.21 ms, and eight inputs fit through 460800 baud
_PC_CLOCK_ERROR = 200e-6


def witness_sampling(frequency: float, multiple_of: int = 1) -> Sampling:
    """Fast enough to time a contact, within the 12 to 96 samples a cycle of our firmware."""
    wanted = min(max(math.ceil(_RATE / frequency), 12), 96)
    count = multiple_of * min(math.ceil(wanted / multiple_of), 96 // multiple_of)
    return Sampling(count, frequency)


@dataclass(eq=False)
class Witnessed(Relay):
    """`relay` is whatever else is heard of it. The witness sees `gain` * volts + `offset`."""

    offer: Offer
    witness: Relay
    relay: Relay | None
    contacts: Mapping[str, Contact]
    baud: int
    gain: float = 1.0
    offset: float = 0.0

    def open(self) -> BoardInfo:
        with contextlib.ExitStack() as undo:
            self._eye = eye = self.witness.open()
            undo.callback(self.witness.close)
            for name, contact in self.contacts.items():
                if contact.place > eye.inputs:
                    raise BoardError(f"the witness has no input {contact.place} for '{name}'")
            self._own = own = self.relay.open() if self.relay else replace(eye, build_id="")
            undo.pop_all()
        if self.offer.seen_by == "relay":
            return replace(own, witness=eye.name)
        name = own.name if self.relay else "relay with contacts"
        adc = eye.inputs, eye.adc_bits, eye.adc_reference
        return BoardInfo(0, own.build_id, name, *adc, (), witness=eye.name)

    def make_ready(self, setup: Setup) -> None:
        if self.relay:
            self.relay.make_ready(setup)
        sampling = setup.chain.sampling
        if self.offer.seen_by == "relay":
            sampling = witness_sampling(sampling.frequency)
        self._wires = [channel.adc_input for channel in setup.channels]
        places = [contact.place - 1 for contact in self.contacts.values()]
        self._inputs = list(dict.fromkeys([*self._wires, *places]))
        channels = tuple(Channel(f"input_{number}", number, 0, 1) for number in self._inputs)
        watched = Setup(Chain(sampling, {}), channels, ())
        if (needed := baud_needed(watched, self._eye.adc_bits)) > self.baud:
            raise BoardError(f"the witness needs {needed:.0f} baud, and has {self.baud}")
        with _as_lost_link():
            self.witness.make_ready(watched)

    def start(self, seconds: float) -> None:
        if self.relay:
            self.relay.start(seconds)
        asked = time.monotonic()
        with _as_lost_link():
            self.witness.start(seconds)
        self._lag = time.monotonic() - asked  # the witness began within this of the relay's zero
        self._seconds = seconds

    def observe(self) -> Observation:
        capture = self.witness.observe().samples
        assert capture is not None
        seen = self.relay.observe() if self.relay else Observation()
        if not seen.in_step:
            seen = _later(seen, self._lag / 2, self._lag / 2 + _PC_CLOCK_ERROR * self._seconds)
        if not capture.link.clean:
            return replace(seen, link=_of_witness(capture.link), witness=capture)
        edges = dict(seen.edges)
        for name, contact in self.contacts.items():
            shares = capture.codes[self._inputs.index(contact.place - 1)] / 2**self._eye.adc_bits
            if found := find_edges(shares, capture.sample_rate, contact):
                edges[name] = found
            else:
                raise BoardError(
                    f"the contact '{name}' on the witness's input {contact.place} is neither below"
                    f" {LOW:.0%} nor above {HIGH:.0%} of the ADC's range; check its wiring"
                )
        return replace(seen, witness=self._of_wires(capture), edges=edges)

    def close(self) -> None:
        self.witness.close()
        if self.relay:
            self.relay.close()

    def _of_wires(self, capture: Capture) -> Capture:
        """In the codes of the ADC that the case was planned for."""
        codes = capture.codes[: len(self._wires)]
        if self.offer.seen_by == "relay":
            eye, own = self._eye, self._own
            volts = (codes * (eye.adc_reference / 2**eye.adc_bits) - self.offset) / self.gain
            levels = np.rint(volts / own.adc_reference * 2**own.adc_bits)
            codes = np.clip(levels, 0, 2**own.adc_bits - 1).astype(np.uint16)
        return Capture(capture.sample_rate, codes, {}, capture.link, raw=capture.raw)


@contextlib.contextmanager
def _as_lost_link() -> Iterator[None]:
    """The witness is part of the bench, so its faults are never the relay's."""
    try:
        yield
    except FirmwareFault as error:
        raise LinkLost(f"the witness failed: {error}") from None


def _of_witness(link: LinkHealth) -> LinkHealth:
    problem = f"the witness failed: {link.problem or 'its samples were lost or damaged'}"
    return LinkHealth(link.damaged_frames, link.lost_samples, problem=problem)


def _later(seen: Observation, shift: float, doubt: float) -> Observation:
    def moved(outputs: Mapping[str, Timed]) -> dict[str, Timed]:
        return {n: Timed(t.times - shift, t.values, t.doubt + doubt) for n, t in outputs.items()}

    lines = [(at - shift, line) for at, line in seen.lines]
    return replace(seen, readings=moved(seen.readings), edges=moved(seen.edges), lines=lines)
