"""The one place that asks which kind of relay a bench has."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from bench.benchfile.own_relay import Boot as BootSection, SparseText
from bench.benchfile.relay_section import RelaySection
from bench.benchfile.schema import BenchFile
from bench.benchfile.text_relay import TextRelay
from dut import DECISION, Board, FixedInput, Offer, Relay, TextBoard
from dut.contacts import Contact, Witnessed
from dut.protocol import RunBoard
from dut.serial import ClientRelay
from dut.simulation import Probed
from dut.text import Boot, Order, Pattern, Printed, SparseRelay, Terminal
from scenarios import InputError
from scenarios.parsing import fold

if TYPE_CHECKING:  # most benches have no program, and its compilers are slow to import
    from dut.program import Runner

_LINE_ENDS = {"lf": "\n", "crlf": "\r\n", "cr": "\r", "none": ""}


def relay_of(bench: BenchFile) -> Relay:
    """It is not opened yet."""
    offer, witness = offer_of(bench), bench.witness
    relay = _heard(bench, offer)
    if witness is None:
        assert relay is not None
        return relay
    eye = ClientRelay(Offer(), partial(Board.open, witness.port, witness.baud, bench.timeout))
    contacts = {} if bench.relay.program else _contacts(bench.relay)
    return Witnessed(offer, eye, relay, contacts, witness.baud, witness.gain, witness.offset)


def offer_of(bench: BenchFile) -> Offer:
    relay, witness = bench.relay, bench.witness
    timed = {name: each.kind for name, each in _printed(relay).items()}
    timed |= dict.fromkeys(_contacts(relay), DECISION)
    places = [] if relay.program else relay.contacts.values()
    offer = relay.text.offer() if isinstance(relay.text, TextRelay) else Offer()
    offer = replace(offer, timed=timed, taken=frozenset(each.place - 1 for each in places))
    if not relay.inputs:
        return offer
    inputs = {
        fold(name): FixedInput(each.input - 1, each.zero, each.per_volt.value, each.unit)
        for name, each in relay.inputs.items()
    }
    offer = replace(offer, inputs=inputs, outputs=(), at_rest=False, seen_by="witness")
    if program := relay.program:
        # The virtual witness has a divider that makes its range the program's.
        gain = offer.adc_reference / program.adc_reference
        step = program.adc_reference / 2**program.adc_bits
        return replace(offer, at_rest=True, gain=gain, sample_rate=program.sample_rate, step=step)
    if witness:
        return replace(offer, gain=witness.gain, offset=witness.offset)
    # No ADC is seen, so the plan's codes only measure out the safe range.
    gain, offset = bench.front_end.gain, bench.front_end.offset
    low, high = sorted(gain * volts + offset for volts in bench.safe_volts)
    return replace(offer, seen_by="nobody", adc_bits=16, adc_reference=high - low, offset=-low)


def runner_of(bench: BenchFile, built: bool = False) -> "Runner":
    """The bench's program, which is built now unless this run has `built` it. Raises InputError."""
    from dut.program import Command, Program, ProgramError, Runner, Sketch

    relay, folder = bench.relay, bench.path.resolve().parent
    section = relay.program
    assert section is not None
    try:
        program: Program
        if section.sketch:
            pins = {each.pin: each.input for each in relay.inputs.values() if each.pin is not None}
            program = Sketch(
                folder / section.sketch,
                section.read_time,
                section.adc_bits,
                section.adc_reference,
                bench.timeout,
                section.board or "",
                [folder / name for name in section.include],
                pins,
                relay.wired_inputs,
                [contact.place for contact in relay.contacts.values()],
            )
        else:
            rate = section.sample_rate or 0
            program = Command(folder, section.command, section.build, rate, bench.timeout)
        build_id = program.build(again=built)
    except ProgramError as error:
        raise InputError(bench.path, None, str(error)) from None
    name, boot = section.sketch or " ".join(section.command), _boot(relay.boot)
    outputs = _contacts(relay), _printed(relay)
    return Runner(program, name, build_id, *outputs, boot.ready, boot.seconds)


def describe_relay(bench: BenchFile) -> dict[str, str]:
    """How each input and output of a relay with its own settings is read, for the report."""
    relay, facts = bench.relay, {}
    for name, each in relay.inputs.items():
        scale = f"{each.per_volt.value:g} {each.unit or ''}".strip()
        facts[name] = f"input {each.input}: {scale} a volt, with zero at {each.zero:g} V"
    for name, contact in relay.contacts.items():
        place = f"{'input' if contact.pin is None else 'pin'} {contact.place}"
        facts[name] = f"contact on {place}, operated while {'low' if contact.invert else 'high'}"
    for name, (pattern, scale_of_one, unit) in _printed(relay).items():
        times = f", times {scale_of_one:g} {unit or ''}".rstrip() if pattern.groups else ""
        facts[name] = f"printed lines that match {pattern.text}{times}"
    return facts


def _heard(bench: BenchFile, offer: Offer) -> Relay | None:
    """The relay as it is heard without a witness, if it is."""
    relay, text, taps = bench.relay, bench.relay.text, bench.taps
    line = str(relay.port), relay.baud, bench.timeout
    if taps.program:
        from dut.program import ProgramRelay

        return ProgramRelay(offer, *taps.program)
    if isinstance(text, TextRelay):
        return ClientRelay(offer, partial(TextBoard.open, *line, text.layout()))
    if not relay.inputs:
        ours = ClientRelay(offer, partial(RunBoard.open, *line, relay.stop_bits))
        return Probed(ours, taps.probe) if taps.probe else ours
    if relay.port is None:
        return None
    terminal, latency = partial(Terminal, *line, relay.stop_bits), text.latency if text else 0.0
    boot = _boot(relay.boot)
    return SparseRelay(
        offer, terminal, _printed(relay), boot, bench.timeout, latency, relay.latches
    )


def _contacts(relay: RelaySection) -> dict[str, Contact]:
    return {fold(name): Contact(c.place, c.invert, c.bounce) for name, c in relay.contacts.items()}


def _printed(relay: RelaySection) -> dict[str, Printed]:
    outputs = relay.text.outputs if isinstance(relay.text, SparseText) else {}
    return {
        fold(name): Printed(Pattern(o.match), *((o.scale.value, o.scale.unit) if o.scale else ()))
        for name, o in outputs.items()
    }


def _boot(boot: BootSection) -> Boot:
    end, reset = _LINE_ENDS[boot.line_end], boot.reset
    commands = [Order(each.send + end, None, Pattern(each.reply)) for each in boot.commands]
    ready = Pattern(boot.ready) if boot.ready else None
    if reset is None:
        return Boot(ready, boot.within, commands)
    reply = Pattern(reset.reply or boot.ready or "")
    order = Order(reset.send + end if reset.send else "", reset.pulse, reply)
    return Boot(ready, boot.within, commands, order, reset.restarts or bool(reset.pulse))
