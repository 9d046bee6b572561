"""Fitting a case to a bench before anything is played: wires, generator memory and baud rate."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bench.benchfile import BenchFile
from bench.plan import Plan, Wire
from bench.scoring.protection import outputs_needed
from bench.virtual.settings import ADC_BITS, ADC_REFERENCE, INPUTS
from bench.waveform import cycles_played, lead_cycles, synthesize
from dut import BoardError, BoardInfo, Channel, Setup, Stream, baud_needed, check_setup
from scenarios import Case, InputError

# Primes, so that the ADC's samples never keep step with the generator's points.
_POINTS_PER_CYCLE = (509, 401, 307, 251, 199, 151, 127, 101, 83, 67, 53, 41, 29)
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


@dataclass(frozen=True)
class Capacity:
    """What an opened bench offers. `points` is the generator memory behind each of `wires`."""

    wires: tuple[Wire, ...]
    points: tuple[int, ...]
    board: BoardInfo


def assumed_capacity(bench: BenchFile, algorithms: Iterable[str]) -> Capacity:
    """What the bench probably offers, without opening it: two channels a unit, and a 12-bit ADC."""
    units = len(bench.simulate.generators if bench.simulate else bench.generators)
    board = BoardInfo(0, "", "", INPUTS, ADC_BITS, ADC_REFERENCE, tuple(algorithms))
    count = len(bench.wires) or min(2 * units, INPUTS)
    wires = tuple(Wire(0, 1, index, 1, 0, 0, False, 0, middle=0, reach=1) for index in range(count))
    return Capacity(wires, (sys.maxsize,) * count, board)


def plan_case(case: Case, bench: BenchFile, capacity: Capacity) -> Plan:
    """Raises DoesNotFit, or InputError for what no choice of wires would mend."""
    signals = case.chain.used_signals
    if len(signals) > len(capacity.wires):
        wanted = f"{len(signals)} wires ({', '.join(signals)})"
        raise DoesNotFit(f"needs {wanted}; the bench has {len(capacity.wires)}")
    wires = dict(zip(signals, capacity.wires, strict=False))
    by_unit = {"A": bench.full_scale.current, "V": bench.full_scale.voltage}
    scales = {s: case.full_scale.get(s) or by_unit.get(case.stimulus.units[s]) for s in signals}
    plan = Plan(
        wires=wires,
        full_scale={signal: scale for signal, scale in scales.items() if scale},
        passes=plan_passes(case, wires, capacity.board, bench.relay.baud),
        points_per_cycle=_points_per_cycle(case, min(capacity.points[: len(signals)])),
        lead_cycles=lead_cycles(case),
        adc_bits=capacity.board.adc_bits,
        adc_reference=capacity.board.adc_reference,
        cutoff=bench.front_end.cutoff,
        filter_order=bench.front_end.order,
        looped=bench.play == "loop",
        limits=bench.limits,
    )
    if plan.full_scale:
        synthesize(case, plan)  # refuses a signal past its full scale now, not in mid-run
    return plan


def _points_per_cycle(case: Case, memory: int) -> int:
    cycles = cycles_played(case)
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
    raise InputError(case.path, None, f"{case.id} {reason}")


def _groups(case: Case, decisions: list[str]) -> list[list[str]]:
    """The outputs that expectations read, grouped where one needs two in the same pass."""
    groups: list[list[str]] = []
    needs = [outputs_needed(expectation, case.chain) for expectation in case.expectations]
    for names in sorted(needs, key=len, reverse=True):
        if names[0] not in decisions and not any(names[0] in group for group in groups):
            groups.append(list(names))
    return groups
