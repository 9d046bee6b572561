"""The part of a plan that every kind of relay has: the bench's facts, and generator memory."""

import math
from dataclasses import replace

from bench.benchfile.schema import BenchFile
from bench.planning.capacity import Capacity
from bench.planning.plan import Plan, Wire
from bench.planning.waveform import cycles_from_zero, synthesize
from scenarios import Case, InputError
from scenarios.parsing import fold

# Primes, so that the ADC's samples never keep step with the generator's points.
_POINTS_PER_CYCLE = (509, 401, 307, 251, 199, 151, 127, 101, 83, 67, 53, 41, 29)


class DoesNotFit(Exception):
    """This bench is too small for the case, which is skipped with the reason."""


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
        seen_by=capacity.offer.seen_by,
    )


def in_memory(
    case: Case, capacity: Capacity, plan: Plan, lead: int, quiet: int, samples_per_cycle: int
) -> Plan:
    """The plan with its cycles of lead-in and of silence, and as many points as they leave."""
    used = {wire.adc_input for wire in plan.wires.values()}
    behind = zip(capacity.wires, capacity.points, strict=True)
    memory = min(points for wire, points in behind if wire.adc_input in used)
    cycles = quiet + lead + cycles_from_zero(case)
    usable = [p for p in _POINTS_PER_CYCLE if p > 2 * samples_per_cycle] or _POINTS_PER_CYCLE[:1]
    for points in usable:
        if points * cycles <= memory:
            return replace(plan, points_per_cycle=points, lead_cycles=lead, quiet_cycles=quiet)
    raise DoesNotFit(
        f"needs {math.ceil(usable[-1] * cycles)} points of generator memory; the bench has {memory}"
    )


def wired_signals(capacity: Capacity) -> dict[str, Wire]:
    """Those of a relay's fixed inputs that have a wire, in lower case."""
    by_input, fixed = capacity.at_zero, capacity.offer.inputs.items()
    return {name: by_input[each.adc_input] for name, each in fixed if each.adc_input in by_input}


def at_fixed_scales(case: Case, capacity: Capacity, plan: Plan) -> Plan:
    """Raises DoesNotFit for a signal in another unit than its input's, or past its range."""
    offer, scales = capacity.offer, {}
    for name, wire in plan.wires.items():
        fixed = offer.inputs[fold(name)]
        unit = case.stimulus.units.get(name, fixed.unit)
        if fixed.unit not in (None, unit):
            raise DoesNotFit(f"has {name} in {unit}; the board has it in {fixed.unit}")
        scales[name] = fixed.per_volt * plan.volts_per_code / offer.gain * wire.reach
    plan = replace(plan, full_scale=scales)
    try:
        synthesize(case, plan)
    except InputError as error:
        raise DoesNotFit(error.reason) from None
    return plan
