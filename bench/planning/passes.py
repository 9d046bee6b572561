"""Which outputs the serial line carries at which samples, and in how many plays of a case."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from bench.planning.base import DoesNotFit
from bench.planning.plan import Wire
from dut import AlgorithmMismatch, BoardError, BoardInfo, Channel, Setup, Stream, baud_needed
from dut.protocol import Limits, setup_commands
from reference import ALGORITHMS, NEWER_ALGORITHMS, Node
from scenarios import Case, InputError
from scenarios.cases import Expectation

_STRIDES = (1, 2, 3, 5, 7, 11, 13)
_STANDARD_BAUDS = (9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600)
_FAST_BAUDS = (1_000_000, 2_000_000, 3_000_000)


class LineTooSlow(InputError):
    """The case needs `needed` baud, however it is thinned or divided."""

    needed: float


def outputs_needed(expectation: Expectation, nodes: Mapping[str, Node]) -> tuple[str, ...]:
    """The outputs that must arrive at every sample, in one pass, to judge an expectation."""
    name = expectation.output
    if expectation.kind == "tve":
        return f"{name}.re", f"{name}.im"
    phasor, _, part = name.rpartition(".")
    if nodes[name].harmonic and part != "angle":
        return f"{phasor}.re", f"{phasor}.im"
    return (name,)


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

    algorithms = (block.algorithm for block in case.chain.blocks)
    used = {each.name for each in algorithms if each is ALGORITHMS.get(each.name)}
    if lacking := sorted(used & NEWER_ALGORITHMS - set(board.algorithms)):
        raise DoesNotFit(f"needs {', '.join(lacking)}, which is newer than this firmware")
    smallest = Setup(case.chain, channels, streams([], [], 1))
    try:
        setup_commands(smallest, board)
    except AlgorithmMismatch as error:
        reason = f"{error}. The scenario that needs it, {case.path}, is not at fault"
        raise InputError(f"firmware build {board.build_id}", None, reason) from None
    except BoardError as error:
        with contextlib.suppress(BoardError):  # too much for any board is the scenario's fault
            setup_commands(smallest, replace(board, limits=Limits()))
            raise DoesNotFit(str(error).removeprefix("this ")) from None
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
    enough = next(
        (rate for rate in _STANDARD_BAUDS + _FAST_BAUDS if rate >= least), math.ceil(least)
    )
    reason = f"does not fit through {baud} baud: it needs {least:.0f}, so {enough} baud would do"
    refusal = LineTooSlow(case.path, None, f"{case.id} {reason}")
    refusal.needed = least
    raise refusal


def _groups(case: Case, decisions: list[str]) -> list[list[str]]:
    """The outputs that expectations read, grouped where one needs two in the same pass."""
    groups: list[list[str]] = []
    needs = [outputs_needed(expectation, case.nodes) for expectation in case.expectations]
    for names in sorted(needs, key=len, reverse=True):
        if names[0] not in decisions and not any(names[0] in group for group in groups):
            groups.append(list(names))
    return groups
