"""Fitting a case to a bench before anything is played: wires, generator memory and baud rate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from bench.benchfile.schema import BenchFile
from bench.benchfile.text_relay import TextRelay
from bench.planning.capacity import Capacity
from bench.planning.plan import Plan, Wire
from bench.planning.waveform import cycles_played, lead_cycles, synthesize
from bench.scoring.protection import outputs_needed
from dut import BoardError, Channel, Setup, Stream
from dut.errors import AlgorithmMismatch
from dut.protocol.configuration import check_setup
from dut.protocol.layout import baud_needed
from dut.setup import BoardInfo
from scenarios import Case, InputError
from scenarios.parsing.errors import fold

# Primes, so that the ADC's samples never keep step with the generator's points.
_POINTS_PER_CYCLE = (509, 401, 307, 251, 199, 151, 127, 101, 83, 67, 53, 41, 29)
_LONGEST_SILENCE = 60.0
_STRIDES = (1, 2, 3, 5, 7, 11, 13)
_STANDARD_BAUDS = (
    9600,
    19200,
    38400,
    57600,
    115200,
    230400,
    460800,
    921600,
    1000000,
    2000000,
    3000000,
)


class DoesNotFit(Exception):
    """This bench is too small for the case, which is skipped with the reason."""


class LineTooSlow(InputError):
    """The case needs `needed` baud, however it is thinned or divided."""

    needed: float


def plan_case(case: Case, bench: BenchFile, capacity: Capacity) -> Plan:
    """Raises DoesNotFit, or InputError for what no choice of wires would mend."""
    text = bench.relay.text
    wires = _printed_wires(case, text, capacity) if text else _free_wires(case, capacity)
    memory = min(capacity.points[capacity.wires.index(wire)] for wire in wires.values())
    quiet = _quiet_cycles(case) if text or bench.play == "loop" else 0
    plan = base_plan(bench, capacity.board, wires, _points_per_cycle(case, memory, quiet))
    plan = replace(plan, lead_cycles=lead_cycles(case), quiet_cycles=quiet)
    if text:
        return _plan_for_printing(case, text, plan)
    by_unit = {"A": bench.full_scale.current, "V": bench.full_scale.voltage}
    scales = {s: case.full_scale.get(s) or by_unit.get(case.stimulus.units[s]) for s in wires}
    try:
        passes = plan_passes(case, wires, capacity.board, bench.relay.baud)
    except LineTooSlow as error:
        if not bench.relay.skip_if_too_slow:
            raise
        reason = f"needs {error.needed:.0f} baud; the bench has {bench.relay.baud}"
        raise DoesNotFit(reason) from None
    fixed = {signal: scale for signal, scale in scales.items() if scale}
    plan = replace(plan, full_scale=fixed, passes=passes)
    if plan.full_scale:
        synthesize(case, plan)  # refuses a signal past its full scale now, not in mid-run
    return plan


def base_plan(bench: BenchFile, board: BoardInfo, wires: dict[str, Wire], points: int) -> Plan:
    """The part of a plan that comes from the bench: one pass, and codes alone."""
    text = bench.relay.text
    return Plan(
        wires=wires,
        full_scale={},
        passes=((),),
        points_per_cycle=points,
        lead_cycles=0,
        quiet_cycles=0,
        adc_bits=board.adc_bits,
        adc_reference=board.adc_reference,
        cutoff=bench.front_end.cutoff,
        filter_order=bench.front_end.order,
        looped=bench.play == "loop",
        limits=bench.limits,
        at_rest=text is None,
        phase_known=text is None or text.counter is not None,
    )


def _free_wires(case: Case, capacity: Capacity) -> dict[str, Wire]:
    signals = case.chain.used_signals
    if len(signals) > len(capacity.wires):
        wanted = f"{len(signals)} wires ({', '.join(signals)})"
        raise DoesNotFit(f"needs {wanted}; the bench has {len(capacity.wires)}")
    return dict(zip(signals, capacity.wires, strict=False))


def _printed_wires(case: Case, text: TextRelay, capacity: Capacity) -> dict[str, Wire]:
    rate = case.chain.sampling.rate
    if not math.isclose(rate, text.sample_rate, rel_tol=0.01):
        raise DoesNotFit(f"needs {rate:g} samples a second; the board takes {text.sample_rate:g}")
    by_input = {wire.adc_input + 1: wire for wire in capacity.wires}
    wired = {fold(name): by_input.get(signal.input) for name, signal in text.signals.items()}
    wires = {name: wire for name in case.chain.used_signals if (wire := wired.get(fold(name)))}
    if missing := [name for name in case.chain.used_signals if name not in wires]:
        raise DoesNotFit(f"needs {', '.join(missing)}, which the board has no wired column for")
    return wires


def _plan_for_printing(case: Case, text: TextRelay, plan: Plan) -> Plan:
    """Such a board has its own scale and its own blocks, and prints what it likes."""
    scales = {}
    for name, wire in plan.wires.items():
        per_code, unit = text.signal(name).per_code, case.stimulus.units[name]
        if per_code.unit not in (None, unit):
            raise DoesNotFit(f"has {name} in {unit}; the board has it in {per_code.unit}")
        scales[name] = per_code.value * wire.reach
    columns = text.layout().outputs
    printed = [
        Stream(name)
        for name, node in case.chain.outputs.items()
        if name in columns and (plan.phase_known or not node.harmonic)
    ]
    plan = replace(plan, full_scale=scales, passes=(tuple(printed),))
    try:
        synthesize(case, plan)
    except InputError as error:
        raise DoesNotFit(error.reason) from None
    return plan


def _quiet_cycles(case: Case) -> int:
    chain = case.chain
    if (seconds := chain.recovery / chain.sampling.rate) > _LONGEST_SILENCE:
        raise DoesNotFit(f"needs {seconds:.0f} s to reset from the play before, on this bench")
    return chain.recovery and math.ceil(
        (chain.recovery + chain.memory) / chain.sampling.samples_per_cycle
    )


def _points_per_cycle(case: Case, memory: int, quiet_cycles: int) -> int:
    cycles = cycles_played(case) + quiet_cycles
    usable = [p for p in _POINTS_PER_CYCLE if p > 2 * case.chain.sampling.samples_per_cycle]
    for points in usable:
        if points * cycles <= memory:
            return points
    raise DoesNotFit(
        f"needs {math.ceil(usable[-1] * cycles)} points of generator memory; the bench has {memory}"
    )


def plan_passes(
    case: Case, wires: dict[str, Wire], board: BoardInfo, baud: int
) -> tuple[tuple[Stream, ...], ...]:
    """Codes, decisions and whatever an expectation reads go out at every sample. The other
    outputs are thinned, and if that is not enough the case is played more than once."""
    channels = tuple(Channel(signal, wire.adc_input, 0, 1) for signal, wire in wires.items())
    outputs = case.chain.outputs
    decisions = [name for name, node in outputs.items() if node.output.kind == "decision"]
    groups = _groups(case, decisions)
    others = [n for n in outputs if n not in decisions and not any(n in group for group in groups)]
    # A stride that shares no factor with the cycle visits every phase of the firmware's tables.
    per_cycle = case.chain.sampling.samples_per_cycle
    strides = [stride for stride in _STRIDES if math.gcd(stride, per_cycle) == 1]

    def streams(full: Sequence[list[str]], thinned: list[str], stride: int) -> tuple[Stream, ...]:
        every_sample = [*decisions, *(name for group in full for name in group)]
        return (
            *map(Stream, every_sample),
            *(Stream(name, stride, index % stride) for index, name in enumerate(thinned)),
        )

    def needed(chosen: tuple[Stream, ...]) -> float:
        return baud_needed(Setup(case.chain, channels, chosen), board.adc_bits)

    try:
        check_setup(Setup(case.chain, channels, streams([], [], 1)), board)
    except AlgorithmMismatch as error:
        reason = f"{error}. The scenario that needs it, {case.path}, is not at fault"
        raise InputError(f"firmware build {board.build_id}", None, reason) from None
    except BoardError as error:
        raise InputError(case.path, None, f"{case.id}: {error}") from None
    least = math.inf
    for count in range(1, len(groups) + len(others) + 2):
        for stride in strides:
            passes = tuple(
                streams(groups[turn::count], others[count - 1 - turn :: count], stride)
                for turn in range(count)
            )
            least = min(least, most := max(map(needed, passes)))
            if most <= baud:
                return passes
    enough = next((rate for rate in _STANDARD_BAUDS if rate >= least), math.ceil(least))
    reason = f"does not fit through {baud} baud: it needs {least:.0f}, so {enough} baud would do"
    refusal = LineTooSlow(case.path, None, f"{case.id} {reason}")
    refusal.needed = least
    raise refusal


def _groups(case: Case, decisions: list[str]) -> list[list[str]]:
    """The outputs that expectations read, grouped where one needs two in the same pass."""
    groups: list[list[str]] = []
    needs = [outputs_needed(expectation, case.chain) for expectation in case.expectations]
    for names in sorted(needs, key=len, reverse=True):
        if names[0] not in decisions and not any(names[0] in group for group in groups):
            groups.append(list(names))
    return groups
