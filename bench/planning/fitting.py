"""Fitting a case to a bench before anything is played: wires, generator memory and baud rate."""

import math
from collections.abc import Container
from dataclasses import replace

from bench.benchfile.schema import BenchFile
from bench.planning.capacity import Capacity
from bench.planning.passes import LineTooSlow, plan_passes
from bench.planning.plan import Plan, Wire
from bench.planning.waveform import cycles_played, lead_cycles, synthesize
from dut import Offer, Stream
from scenarios import Case, InputError
from scenarios.parsing import fold

# Primes, so that the ADC's samples never keep step with the generator's points.
_POINTS_PER_CYCLE = (509, 401, 307, 251, 199, 151, 127, 101, 83, 67, 53, 41, 29)
_LONGEST_SILENCE = 60.0


class DoesNotFit(Exception):
    """This bench is too small for the case, which is skipped with the reason."""


def plan_case(case: Case, bench: BenchFile, capacity: Capacity) -> Plan:
    """Raises DoesNotFit, or InputError for what no choice of wires would mend."""
    offer, rate = capacity.offer, case.chain.sampling.rate
    if not math.isclose(rate, offer.sample_rate or rate, rel_tol=0.01):
        raise DoesNotFit(f"needs {rate:g} samples a second; the board takes {offer.sample_rate:g}")
    wires = _fixed_wires(case, capacity) if offer.inputs else _free_wires(case, capacity)
    memory = min(capacity.points[capacity.wires.index(wire)] for wire in wires.values())
    quiet = 0 if offer.at_rest and bench.play != "loop" else _quiet_cycles(case)
    plan = base_plan(bench, capacity, wires, _points_per_cycle(case, memory, quiet))
    plan = replace(plan, lead_cycles=lead_cycles(case), quiet_cycles=quiet)
    if offer.outputs is not None:
        return _with_fixed_settings(case, offer, offer.outputs, plan)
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


def base_plan(bench: BenchFile, capacity: Capacity, wires: dict[str, Wire], points: int) -> Plan:
    """The part of a plan that comes from the bench: one pass, and codes alone."""
    return Plan(
        wires=wires,
        full_scale={},
        passes=((),),
        points_per_cycle=points,
        lead_cycles=0,
        quiet_cycles=0,
        adc_bits=capacity.board.adc_bits,
        adc_reference=capacity.board.adc_reference,
        cutoff=bench.front_end.cutoff,
        filter_order=bench.front_end.order,
        looped=bench.play == "loop",
        limits=bench.limits,
        at_rest=capacity.offer.at_rest,
        phase_known=capacity.offer.phase_known,
    )


def _free_wires(case: Case, capacity: Capacity) -> dict[str, Wire]:
    signals = case.chain.used_signals
    if len(signals) > len(capacity.wires):
        wanted = f"{len(signals)} wires ({', '.join(signals)})"
        raise DoesNotFit(f"needs {wanted}; the bench has {len(capacity.wires)}")
    return dict(zip(signals, capacity.wires, strict=False))


def _fixed_wires(case: Case, capacity: Capacity) -> dict[str, Wire]:
    by_input = {wire.adc_input: wire for wire in capacity.wires}
    wired = {name: by_input.get(fixed.adc_input) for name, fixed in capacity.offer.inputs.items()}
    wires = {name: wire for name in case.chain.used_signals if (wire := wired.get(fold(name)))}
    if missing := [name for name in case.chain.used_signals if name not in wires]:
        raise DoesNotFit(f"needs {', '.join(missing)}, which the board has no wired column for")
    return wires


def _with_fixed_settings(case: Case, offer: Offer, sent: Container[str], plan: Plan) -> Plan:
    """Such a board has its own scale and its own blocks, and prints what it likes."""
    scales = {}
    for name, wire in plan.wires.items():
        fixed, unit = offer.inputs[fold(name)], case.stimulus.units[name]
        if fixed.unit not in (None, unit):
            raise DoesNotFit(f"has {name} in {unit}; the board has it in {fixed.unit}")
        scales[name] = fixed.per_volt * plan.volts_per_code * wire.reach
    printed = [
        Stream(name)
        for name, node in case.chain.outputs.items()
        if name in sent and (plan.phase_known or not node.harmonic)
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
