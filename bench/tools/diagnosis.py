"""A bench examined from its instruments to its wires, with what to do about each fault."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass

from bench.benchfile.calibration import Calibration
from bench.benchfile.relays import offer_of, relay_of
from bench.benchfile.schema import BenchFile
from bench.planning.capacity import WrongBench
from bench.planning.plan import Wire
from bench.stands.rig import Rig, open_generators
from bench.tools.probing import measure_wires, observe_at_rest, wire_gains
from dut import BoardError, BoardGarbled, BoardInfo, BoardSilent
from dut.text import what_was_printed
from instruments import InstrumentError, InstrumentLost
from reports import Check
from reports.results import quantity

_COMMON_BAUDS = (1_000_000, 115_200, 921_600, 460_800, 230_400, 57_600, 9_600)
_BAUD_TRIAL_SECONDS = 0.3
_RESTING_SECONDS = 3.0
_CONNECTED = 0.25  # the least gain that is a wire and not crosstalk
_WORTH_SAYING = 0.1  # of its limit
_CALIBRATE = "check front_end in the bench file, or run relaybench calibrate"
_ADVICE = {
    "wiring": "check the wire's polarity, the trigger cable, and the sign of front_end.gain",
    "clipping": "check the input's clamp and supply, or narrow safe_range",
    "gain": _CALIBRATE,
    "offset": _CALIBRATE,
    "skew": "check the trigger cable, or run relaybench calibrate",
    "noise": "check the ground wire, and keep the wires short",
    "waveform": "reseat the wire, which may be loose, and check the filter stated in front_end",
    "hum": "shield the wire, twist it with its ground, and power the bench from one outlet",
    "crosstalk": "part the two wires, or run a ground between them",
    "spikes": "reseat the wire and its ground, and keep it away from switching supplies",
    "generator_clock": "share the 10 MHz reference between the generators",
    "stuck_bits": "the ADC is faulty, or the port reads it wrongly",
    "clock": "check the board's crystal and clock set-up",
    "sample_rate": "check the board's timer set-up",
    "trigger_delay": "raise limits.trigger_delay in the bench file",
}
_FLAWS = {"hum": "hum", "crosstalk": "crosstalk", "spikes": "spikes", "generator_clock": "clocks"}


@dataclass(frozen=True)
class Finding:
    subject: str
    sound: bool
    text: str


_UNSEEN = Finding(
    "wiring", True, "not measured, as there is no witness: check each input's volts with a meter"
)


def examine(bench: BenchFile, calibration: Calibration | None) -> Iterator[Finding]:
    """Nothing is played until every device answers, and nothing large until the wires are right."""
    devices = [_generator(bench, number) for number in range(len(bench.generators))]
    devices.append(_board(bench))
    yield from devices
    if not all(finding.sound for finding in devices):
        return
    try:
        with Rig(bench, calibration) as rig:
            yield _calibration(rig, calibration)
            yield from (Finding("generators", True, f"warning: {each}") for each in rig.warnings)
            wiring = [_UNSEEN] if rig.capacity.offer.seen_by == "nobody" else examine_wiring(rig)
            yield from wiring
            if not all(finding.sound for finding in wiring):
                return
            if rig.capacity.offer.timed:
                yield from _outputs(rig)
            if wiring != [_UNSEEN]:
                yield from analog_findings(measure_wires(rig)[1])
    except (BoardError, InstrumentError, WrongBench) as error:
        yield Finding("wiring", False, _with_load_advice(str(error)))


def _outputs(rig: Rig) -> Iterator[Finding]:
    """With no signal, no decision is up, and each pattern of readings finds a number."""
    seen = observe_at_rest(rig, _RESTING_SECONDS)
    if seen.failure:
        yield Finding("relay", False, seen.failure)
    for name, edges in seen.edges.items():
        advice = "it is up with no signal. Check 'zero', 'invert' and the reset"
        yield Finding(name, not edges.values[-1], advice if edges.values[-1] else "at rest")
    for name, readings in seen.readings.items():
        if len(readings.values) and math.isfinite(last := float(readings.values[-1])):
            level = quantity(last, rig.capacity.offer.timed[name] or "")
            yield Finding(name, True, f"reads {level} with no signal")
        else:
            text = f"its pattern found no number in {_RESTING_SECONDS:g} s"
            yield Finding(name, False, f"{text}: {what_was_printed(seen.lines)}")


def examine_wiring(rig: Rig) -> list[Finding]:
    inputs, gains = wire_gains(rig)
    wires = rig.capacity.wires
    findings = []
    for column, wire in enumerate(wires):
        row = inputs.index(wire.adc_input)
        reaches = [inputs[r] + 1 for r in range(len(inputs)) if gains[r, column] > _CONNECTED]
        carries = [w for c, w in enumerate(wires) if gains[row, c] > _CONNECTED and w != wire]
        gain = float(gains[row, column])
        if gain > _CONNECTED:
            fault = _level_fault(gain, carries)
        else:
            fault = _missing_wire(wire, reaches, carries)
        subject = f"input {wire.adc_input + 1}"
        findings.append(Finding(subject, not fault, f"from {_outlet(wire)}{fault and ': '}{fault}"))
    return findings


def _missing_wire(wire: Wire, reaches: list[int], carries: list[Wire]) -> str:
    if not reaches:
        trigger = ", and that generator's trigger cable" if wire.generator else ""
        return f"no signal: the wire is unplugged or broken. Check it{trigger}"
    swap = f"wires are swapped: it carries {_outlet(carries[0])}, and " if carries else ""
    return f"{swap}its wire is on input {reaches[0]}. Move it, or correct 'wires' in the bench file"


def _level_fault(gain: float, carries: list[Wire]) -> str:
    if carries:
        return f"it is shorted to {_outlet(carries[0])}. Part the two wires"
    if 1.7 < gain < 2.3:
        return (
            f"the voltage is doubled (gain {gain:.2f}), as when a generator set for 50 ohm drives"
            " a high impedance. A run would harm the board. Set the output load to High-Z"
        )
    if 0.42 < gain < 0.58:
        return f"the voltage is halved (gain {gain:.2f}). Remove the 50 ohm terminator"
    if not 0.88 < gain < 1.12:
        return f"the gain is {gain:.2f} of what the bench file says. Correct front_end.gain"
    return ""


def analog_findings(checks: list[Check]) -> list[Finding]:
    """The first failure of each input, since the later ones follow from it."""
    faults: dict[str, Finding] = {}
    for check in checks:
        subject, _, what = check.name.rpartition(".")
        if check.verdict == "fail":
            figures = (
                f" ({quantity(check.value, check.unit)}, limit {quantity(check.limit, check.unit)})"
                if check.limit
                else ""
            )
            text = f"{check.message}{figures}: {_ADVICE[what]}"
            faults.setdefault(subject or what, Finding(subject or what, False, text))
    sound = Finding("signals", True, "gain, offset, skew, clock and noise are within their limits")
    return list(faults.values()) or [sound, *_flaws(checks)]


def _flaws(checks: list[Check]) -> Iterator[Finding]:
    """What every lab has and no calibration removes, each where it is worst."""
    for what, subject in _FLAWS.items():
        measured = [c for c in checks if c.name.endswith(f".{what}") and c.value is not None]
        worst = max(measured, key=lambda check: abs(check.value or 0), default=None)
        if worst and abs(worst.value or 0) > _WORTH_SAYING * (worst.limit or 0):
            size, limit = (quantity(each, worst.unit) for each in (worst.value, worst.limit))
            text = f"{size} on {worst.name.rpartition('.')[0]}, limit {limit}"
            yield Finding(subject, True, f"{text}. To lower it, {_ADVICE[what]}")


def _outlet(wire: Wire) -> str:
    return f"generator {wire.generator + 1} channel {wire.channel}"


def _generator(bench: BenchFile, index: int) -> Finding:
    subject = f"generator {index + 1}"
    try:
        with open_generators(bench, bench.generators[index : index + 1]) as bank:
            return Finding(subject, True, f"{bank.units[0].identity} at {bench.generators[index]}")
    except InstrumentLost as error:
        advice = "Check that it is switched on and connected, and its address in the bench file"
        return Finding(subject, False, f"it is off or out of reach: {error}. {advice}")
    except InstrumentError as error:
        return Finding(subject, False, _with_load_advice(str(error)))


def _with_load_advice(message: str) -> str:
    if not any(word in message.upper() for word in ("LOAD", ":IMP")) or "UPLOAD" in message.upper():
        return message
    return f"{message}. Left at 50 ohm, its voltage is doubled: set the output load to High-Z"


def _board(bench: BenchFile) -> Finding:
    try:
        info = _greeting(bench)
    except (BoardGarbled, BoardSilent) as error:
        if baud := _answering_baud(bench):
            text = f"wrong baud rate: it answers at {baud}, not {bench.relay.baud}. Set relay.baud"
            return Finding("board", False, text)
        return Finding("board", False, str(error))
    except BoardError as error:
        return Finding("board", False, str(error))
    build = f", protocol {info.protocol}, build {info.build_id}" if info.protocol else ""
    adc = f"{info.adc_bits} bits over {info.adc_reference:g} V"
    parts = [f"{info.name}{f' on {bench.relay.port}' * bool(bench.relay.port)}{build}"]
    parts += [adc] * (offer_of(bench).seen_by == "relay")
    parts += [f"watched by {info.witness} on {bench.witness.port}"] if bench.witness else []
    return Finding("board", True, ", ".join(parts))


def _greeting(bench: BenchFile) -> BoardInfo:
    relay = relay_of(bench)
    info = relay.open()
    relay.close()
    return info


def _answering_baud(bench: BenchFile) -> int | None:
    if "://" in (bench.relay.port or "://") or offer_of(bench).seen_by != "relay":
        return None  # a socket has no baud rate to try, and a boot is too slow to wait out for each
    for baud in (rate for rate in _COMMON_BAUDS if rate != bench.relay.baud):
        relay = bench.relay.model_copy(update={"baud": baud})
        trial = bench.model_copy(update={"relay": relay, "timeout": _BAUD_TRIAL_SECONDS})
        with contextlib.suppress(BoardError):
            _greeting(trial)
            return baud
    return None


def _calibration(rig: Rig, calibration: Calibration | None) -> Finding:
    if calibration is None:
        return Finding("calibration", True, "none; the bench file's nominal values are used")
    if list(calibration.generators) != rig.identities:
        text = f"it was made on {calibration.date} with other generators. Run relaybench calibrate"
        return Finding("calibration", False, text)
    return Finding("calibration", True, f"made on {calibration.date}")
