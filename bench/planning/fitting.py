"""Fitting a case to a bench before anything is played: wires, generator memory and baud rate."""

import math
from dataclasses import replace

from bench.benchfile.schema import BenchFile
from bench.planning.base import DoesNotFit, at_fixed_scales, base_plan, in_memory, wired_signals
from bench.planning.capacity import HEADROOM, Capacity
from bench.planning.own_relay import plan_own_relay
from bench.planning.passes import LineTooSlow, plan_passes
from bench.planning.plan import Plan, Wire
from bench.planning.waveform import lead_cycles, synthesize
from dut import Stream
from scenarios import Case, InputError
from scenarios.parsing import fold

_LONGEST_SILENCE = 60.0


def plan_case(case: Case, bench: BenchFile, capacity: Capacity) -> Plan:
    """Raises DoesNotFit, or InputError for what no choice of wires would mend."""
    offer, sampling = capacity.offer, case.chain.sampling
    if case.own_relay:
        return plan_own_relay(case, case.own_relay, bench, capacity)
    if offer.seen_by != "relay":
        raise DoesNotFit("is for a relay that takes its blocks; it declares no relay.outputs")
    if not math.isclose(sampling.rate, offer.sample_rate or sampling.rate, rel_tol=0.01):
        needs = f"needs {sampling.rate:g} samples a second"
        raise DoesNotFit(f"{needs}; the board takes {offer.sample_rate:g}")
    wires = _fixed_wires(case, capacity) if offer.inputs else _free_wires(case, capacity)
    quiet = 0 if offer.at_rest and bench.play != "loop" else _quiet_cycles(case)
    plan = base_plan(bench, capacity, wires, 0)
    plan = in_memory(case, capacity, plan, lead_cycles(case), quiet, sampling.samples_per_cycle)
    if offer.outputs is not None:  # it has its own blocks, and prints what it likes
        printed = [
            Stream(name)
            for name, node in case.chain.outputs.items()
            if name in offer.outputs and (plan.phase_known or not node.harmonic)
        ]
        return at_fixed_scales(case, capacity, replace(plan, passes=(tuple(printed),)))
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
    plan = replace(_placed(case, plan), full_scale=fixed, passes=passes)
    if plan.full_scale:
        synthesize(case, plan)  # refuses a signal past its full scale now, not in mid-run
    return plan


def _free_wires(case: Case, capacity: Capacity) -> dict[str, Wire]:
    signals = case.chain.used_signals
    if len(signals) > len(capacity.wires):
        wanted = f"{len(signals)} wires ({', '.join(signals)})"
        raise DoesNotFit(f"needs {wanted}; the bench has {len(capacity.wires)}")
    by_input = {wire.adc_input + 1: wire for wire in capacity.wires}
    asked = {
        name: n for name in signals if name in case.signals and (n := case.signals[name].input)
    }
    if len(set(asked.values())) < len(asked):
        raise InputError(case.path, None, f"{case.id}: two signals ask for the same input")
    for name in (name for name, number in asked.items() if number not in by_input):
        raise DoesNotFit(f"needs a wire to input {asked[name]} for {name}; the bench has none")
    free = (wire for number, wire in by_input.items() if number not in asked.values())
    return {name: by_input[asked[name]] if name in asked else next(free) for name in signals}


def _placed(case: Case, plan: Plan) -> Plan:
    """With each wire's zero and reach as its signal asks. The safe range binds all the same."""
    wires = dict(plan.wires)
    for name, wire in plan.wires.items():
        if (asked := case.signals.get(name)) and (asked.fill or asked.bias):
            half_range, fill = wire.reach / HEADROOM, asked.fill or HEADROOM
            shift = round(asked.bias * half_range)
            reach = max(math.floor((half_range - abs(shift)) * fill), 1)
            middle = wire.middle + shift
            wires[name] = replace(wire, middle=middle, reach=reach, to_the_ends=fill > HEADROOM)
    return replace(plan, wires=wires)


def _fixed_wires(case: Case, capacity: Capacity) -> dict[str, Wire]:
    wired = wired_signals(capacity)
    wires = {name: wire for name in case.chain.used_signals if (wire := wired.get(fold(name)))}
    if missing := [name for name in case.chain.used_signals if name not in wires]:
        raise DoesNotFit(f"needs {', '.join(missing)}, which the board has no wired column for")
    return wires


def _quiet_cycles(case: Case) -> int:
    chain = case.chain
    if (seconds := chain.recovery / chain.sampling.rate) > _LONGEST_SILENCE:
        raise DoesNotFit(f"needs {seconds:.0f} s to reset from the play before, on this bench")
    return chain.recovery and math.ceil(
        (chain.recovery + chain.memory) / chain.sampling.samples_per_cycle
    )
