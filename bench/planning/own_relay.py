"""Fitting a case to a relay that has its own settings, scale and sample rate."""

import math
from dataclasses import replace

from bench.benchfile.schema import BenchFile
from bench.planning.base import DoesNotFit, at_fixed_scales, base_plan, in_memory, wired_signals
from bench.planning.capacity import Capacity
from bench.planning.plan import OwnPlan, Plan, Wire
from bench.planning.waveform import lead_cycles
from dut import DECISION, Channel, Offer, Stream
from dut.contacts import witness_sampling
from reference import Sampling
from scenarios import Case
from scenarios.cases import OwnRelay
from scenarios.parsing import fold

_MOST_OF_A_WITNESS = 96  # samples a cycle
_FEWEST_FOR_BLOCKS = 4


def plan_own_relay(case: Case, own: OwnRelay, bench: BenchFile, capacity: Capacity) -> Plan:
    """Raises DoesNotFit, or InputError for blocks that do not work at the relay's rate."""
    offer = capacity.offer
    _check_outputs(own, offer)
    if bench.play == "loop":
        raise DoesNotFit("needs 'play: burst': in a loop, the shot before would trip the relay")
    wires = _wires(case, own, capacity)
    own_plan = _own_plan(case, own, offer, wires)
    own.chain(own_plan.reference_per_cycle)
    columns = tuple(Stream(name) for name in own.outputs if name in (offer.outputs or ()))
    plan = replace(base_plan(bench, capacity, wires, 0), own=own_plan, passes=(columns,))
    lead = lead_cycles(case, bench.relay.lead_in)
    quiet = 0 if offer.at_rest else math.ceil(bench.relay.rest * case.frequency)
    plan = in_memory(case, capacity, plan, lead, quiet, own_plan.sampling.samples_per_cycle)
    return at_fixed_scales(case, capacity, plan)


def _check_outputs(own: OwnRelay, offer: Offer) -> None:
    if offer.outputs is None:
        raise DoesNotFit("declares relay.outputs, and this bench's relay takes blocks; see --bench")
    for name, node in own.nodes.items():
        if name in offer.outputs:
            continue
        if fold(name) not in offer.timed:
            known = ", ".join(offer.timed) or "none by pattern or contact"
            raise DoesNotFit(f"needs the output '{name}'; the bench file has {known}")
        wanted = DECISION if node.output.kind == "decision" else node.unit
        given = offer.timed[fold(name)]
        if given != wanted and (given not in (None, "%") or wanted == DECISION):
            kinds = [_kind_text(kind) for kind in (wanted, given)]
            raise DoesNotFit(f"has '{name}' as {kinds[0]}; the bench file has it as {kinds[1]}")


def _kind_text(kind: str | None) -> str:
    return "a decision" if kind == DECISION else f"readings in {kind}" if kind else "readings"


def _wires(case: Case, own: OwnRelay, capacity: Capacity) -> dict[str, Wire]:
    """Every input of the relay, under the scenario's name for its signal."""
    wired, spelt = wired_signals(capacity), {fold(name): name for name in case.stimulus.units}
    needs = [*map(fold, own.needs), *(name for name in capacity.offer.inputs if name in spelt)]
    if missing := [spelt[name] for name in dict.fromkeys(needs) if name not in wired]:
        raise DoesNotFit(f"needs {', '.join(missing)}; the relay has wires for {', '.join(wired)}")
    if not needs:
        raise DoesNotFit(f"has none of the relay's inputs: {', '.join(wired)}")
    return {spelt.get(name, name): wire for name, wire in wired.items()}


def _own_plan(case: Case, own: OwnRelay, offer: Offer, wires: dict[str, Wire]) -> OwnPlan:
    """The reference runs on the relay's own samples where a cycle has a whole number of them."""
    stated, rate = own.samples_per_cycle, offer.sample_rate or 0.0
    count = max(round(rate / case.frequency), 1)
    whole = math.isclose(count * case.frequency, rate, rel_tol=1e-3)
    usable = whole and count >= _FEWEST_FOR_BLOCKS and stated in (None, count)
    scored = any(declared.reference for declared in own.outputs.values())
    if offer.seen_by == "relay":
        if scored and not usable:
            raise DoesNotFit(f"cannot run its blocks on {rate:g} samples a second")
        per_cycle = count if usable else case.chain.sampling.samples_per_cycle
        return OwnPlan(Sampling(count, rate / count), per_cycle, (), offer.at_rest)
    if scored and offer.seen_by == "nobody":
        raise DoesNotFit("scores readings against the reference, which needs a witness's samples")
    if usable:
        fixed = {name: offer.inputs[fold(name)] for name in wires}
        channels = tuple(
            Channel(name, each.adc_input, each.zero / offer.step, each.per_volt * offer.step)
            for name, each in fixed.items()
        )
        return OwnPlan(witness_sampling(case.frequency), count, channels, offer.at_rest)
    stated = stated if scored else None
    if stated and stated > _MOST_OF_A_WITNESS:
        raise DoesNotFit(f"needs {stated} samples a cycle; a witness takes {_MOST_OF_A_WITNESS}")
    sampling = witness_sampling(case.frequency, stated or 1)
    per_cycle = stated or (sampling if scored else case.chain.sampling).samples_per_cycle
    return OwnPlan(sampling, per_cycle, (), offer.at_rest)


def unplayed_signals(case: Case, plan: Plan) -> list[str]:
    """A warning, if the source has signals that a relay with its own settings has no input for."""
    left = [name for name in case.stimulus.units if plan.own and name not in plan.wires]
    return [f"the relay has no input for {', '.join(left)}, so they are not played"] * bool(left)
