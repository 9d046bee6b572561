"""Has a measure moved by more than noise can explain?

A measure changes through the firmware, through the scenario or its reference, or through the
front end. Each is looked at where the other two, and most of the noise, cancel.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from reports.results.record import CaseResult, Check, Run
from reports.results.wording import quantity

_SIGMAS = 5
_ROUNDING = 2e-5  # of full scale: the most that the firmware layer puts down to float32
# A filter's output and a phasor's parts. Others may rest on a comparison, which rounding can turn.
_LINEAR = (".y", ".re", ".im", ".rms")
_ADC_STEP = 2.0**-12
_USUAL_REFERENCE = 3.3  # volts, for a relay that does not say
# By the usual test accuracy ratio of 4 to 1, a bench's own wander is within this share of a limit.
_WANDER = 0.25
_HUM_WANDER = 0.5  # hum comes and goes with whatever else is switched on
# For each analog measure, the tolerances by which it may differ between two virtual front ends.
_DRAWN_FROM: dict[str, tuple[str, ...]] = {
    "gain": ("gain", "gain", "crosstalk"),
    "offset": ("offset", "offset"),
    "clock": ("clock", "generator_clock") * 2,
    "generator_clock": ("generator_clock",) * 4,
    "skew": ("skew",) * 4,
    "noise": ("noise", "nonlinearity"),
    "hum": ("hum",),
    "crosstalk": ("crosstalk",),
    "spikes": (),
}
# What decides the codes of a virtual bench, beside its seed and its generators.
_VIRTUAL_BENCH = ("tolerances", "front_end", "limits", "calibration")


@dataclass(frozen=True)
class Drift:
    """`better` is set where the firmware came nearer to the reference, or became cheaper."""

    name: str
    text: str
    better: bool = False


@dataclass(frozen=True)
class Side:
    """A case as one of the two runs has it."""

    run: Run
    case: CaseResult

    @property
    def limits(self) -> Mapping[str, float]:
        return self.run.bench.get("limits") or {}

    @property
    def widening(self) -> float:
        return self.limits.get("firmware") or 0.0

    def firmware_check(self, output: str) -> Check | None:
        return next((c for c in self._firmware_checks if c.name == output), None)

    def hum(self, unit: str) -> float:
        """The most that was measured on a signal in this unit. It may add to the signal or take
        from it, and matters where that is a small share of its input's range."""
        units = self.case.setup.get("units", {})
        scales = self.case.shots[0].get("full_scale", {}) if self.case.shots else {}
        reference = self.run.bench.get("board", {}).get("adc_reference") or _USUAL_REFERENCE
        volts = {check.name: check.value or 0 for check in self.case.checks}
        signals = (name for name in scales if units.get(name) == unit)
        sizes = (volts.get(f"{name}.hum", 0) / (reference / 2) * scales[name] for name in signals)
        return max(map(abs, sizes), default=0.0)

    @property
    def bound_used(self) -> float:
        """The largest share of its bound that a linear output of this firmware took."""
        sound = [check for check in self._firmware_checks if check.verdict == "pass"]
        margins = [check.margin for check in sound if check.name.endswith(_LINEAR)]
        return max((1 - margin for margin in margins if margin is not None), default=0.0)

    @property
    def _firmware_checks(self) -> list[Check]:
        return [check for check in self.case.checks if check.layer == "firmware"]


def check_drift(old: Check, new: Check, before: Side, after: Side) -> Iterator[Drift]:
    """For the same check in two runs, where it held in both."""
    if old.value is None or new.value is None or old.unit != new.unit:
        return
    if new.layer == "analog":
        yield from _front_end(old, new, before, after)
    elif new.layer == "firmware" and new.name.endswith(_LINEAR):
        yield from _hidden_error(old, new, before, after)
    elif new.layer == "protection" and old.reference is None and old.uncertainty is None:
        yield from _repeated(old, new, before, after)
    elif new.layer == "protection" and old.reference is None:
        yield from _searched(old, new, before, after)
    elif new.layer == "protection":
        yield from _from_reference(old, new, before, after)
        yield from _of_reference(old, new)


def cost_drift(before: CaseResult, after: CaseResult) -> Iterator[Drift]:
    old, new, unit = before.cost, after.cost, str(after.cost.get("unit", ""))
    if not unit or old.get("unit") != unit or before.scenario_hash != after.scenario_hash:
        return
    mean, worst = float(old["mean"]), float(old["worst"])
    samples = max(before.signal_seconds * (before.sample_rate or 0), 1)
    # Costs between 0 and `worst` with this mean have at most this variance (Bhatia and Davis).
    noise = 1 + _SIGMAS * math.sqrt(max(mean * (worst - mean), 0) / samples)
    # The worst sample is one draw: it may be off by as much as it stands out.
    for which, allowed in (("mean", noise), ("worst", noise + worst - mean)):
        was, now = float(old[which]), float(new[which])
        if abs(now - was) > allowed:
            text = f"the {which} cost of a sample {_went(was, now, allowed, unit)}"
            yield Drift("cost", text, better=now < was)
            return


def _from_reference(old: Check, new: Check, before: Side, after: Side) -> Iterator[Drift]:
    """The firmware. Board and reference saw the same codes, so only rounding lies between them."""
    if old.value is None or new.value is None or old.reference is None or new.reference is None:
        return
    was, now = old.value - old.reference, new.value - new.reference
    outputs = [check for side in (before, after) if (check := side.firmware_check(new.name))]
    if _is_event(new):
        # Rounding can move an event within the samples where the reference cannot decide. A widened
        # bound widens those, but the baseline shows how little of it this firmware needs.
        undecided = max((output.unjudged or 0 for output in outputs), default=0)
        share = min(2 * before.bound_used, 1) if after.widening else 1
        allowed = _step(old, new) * (1.5 + undecided * share)
    elif before.widening or after.widening:
        return  # see _hidden_error
    elif not new.name.endswith(_LINEAR) and [c.verdict for c in outputs] == ["pass", "pass"]:
        return  # a comparison that rounding turns can move it by many steps, all within its bound
    else:
        bounds = [output.limit or 0 for output in outputs if output.unit == new.unit]
        allowed = max(_scatter(old, new), _step(old, new), sum(bounds))
    if abs(now - was) > allowed:
        text = f"the relay's distance from the reference {_went(was, now, allowed, new.unit)}"
        yield Drift(new.name, text, better=abs(now) < abs(was) - allowed)


def _of_reference(old: Check, new: Check) -> Iterator[Drift]:
    """A setting, the source or the reference: the measure moved even with no bench at all."""
    if old.value is None or new.value is None or old.nominal is None or new.nominal is None:
        return
    if old.expectation != new.expectation and not _is_event(new):
        return  # with another target or window, it is another measure
    shift = new.nominal - old.nominal
    allowed = 1.5 * _step(old, new) if _is_event(new) else _scatter(old, new)
    if abs(shift) > allowed and shift * (new.value - old.value) > 0:
        went = _went(old.nominal, new.nominal, allowed, new.unit)
        yield Drift(new.name, f"with the scenario or its reference, the nominal value {went}")


def _hidden_error(old: Check, new: Check, before: Side, after: Side) -> Iterator[Drift]:
    """A widened bound lets errors pass. They are compared as shares of the inputs' full scale."""
    if not after.widening or old.margin is None or new.margin is None:
        return
    was, now = (1 - old.margin) * before.widening, (1 - new.margin) * after.widening
    allowed = was + _ROUNDING  # the worst of many roundings does not double
    if now - was > allowed:
        went = _went(was, now, allowed, "%")
        yield Drift(new.name, f"its error, as a share of the inputs' full scale, {went}")


def _searched(old: Check, new: Check, before: Side, after: Side) -> Iterator[Drift]:
    """A search has no reference. It is known to its last bracket, through the front end's gain
    and hum, and to a sample."""
    if old.value is None or new.value is None or not (old.uncertainty and new.uncertainty):
        return
    allowed = 2 * (old.uncertainty + new.uncertainty)
    allowed += max(side.limits.get("gain", 0) for side in (before, after)) * abs(old.value)
    allowed += before.hum(old.unit) + after.hum(new.unit)
    if new.unit == "s" and after.case.sample_rate:
        allowed += 1 / after.case.sample_rate
    if abs(new.value - old.value) > allowed:
        yield Drift(new.name, f"the value found {_went(old.value, new.value, allowed, new.unit)}")


def _repeated(old: Check, new: Check, before: Side, after: Side) -> Iterator[Drift]:
    """How far a relay that is not ours scatters between shots is unknown, so a change says
    something only where the bench plays it the very same codes."""
    if old.value is None or new.value is None or old.expectation != new.expectation:
        return
    if not before.run.bench.get("tolerances") or _played(before) != _played(after):
        return
    allowed = _ROUNDING * max(abs(old.limit or 0), abs(old.value))
    if abs(new.value - old.value) > allowed:
        went = _went(old.value, new.value, allowed, new.unit)
        yield Drift(new.name, f"on the very same samples, its value {went}")


def _played(side: Side) -> list[Any]:
    bench = side.run.bench
    return [
        [bench.get(key) for key in _VIRTUAL_BENCH],
        [unit.get("identity") for unit in bench.get("generators", ())],
        side.run.seed,
        side.run.software.get("relaybench"),
        side.case.scenario_hash,
    ]


def _front_end(old: Check, new: Check, before: Side, after: Side) -> Iterator[Drift]:
    measure = new.name.rpartition(".")[2]
    if measure not in _DRAWN_FROM or old.value is None or new.value is None:
        return
    if _wiring(before) != _wiring(after):
        return
    allowed = _SIGMAS * math.hypot(old.uncertainty or 0, new.uncertainty or 0)
    # A run with no limit for hum took its hum and crosstalk for gain, skew and noise.
    with_hum = measure == "hum" or ("hum" in before.limits) != ("hum" in after.limits)
    allowed += (_HUM_WANDER if with_hum else _WANDER) * (old.limit or 0)
    tolerances = before.run.bench.get("tolerances")
    if tolerances and before.run.seed != after.run.seed:
        allowed += sum(tolerances.get(name, 0) for name in _DRAWN_FROM[measure])
    if abs(new.value - old.value) > allowed:
        text = f"the front end's {measure} {_went(old.value, new.value, allowed, new.unit)}"
        yield Drift(new.name, text, better=abs(new.value) < abs(old.value) - allowed)


def _wiring(side: Side) -> list[Any]:
    """Alike for two cases that went over the same wires of the same bench."""
    bench = side.run.bench.get("benches", {}).get(side.case.bench, side.run.bench)
    # The ports of a virtual bench are new in every run.
    devices = bench.get("tolerances") or [bench.get("generators"), side.run.serial_number]
    return [devices, bench.get("calibration"), side.case.scenario_hash]


def _is_event(check: Check) -> bool:
    """Its value is tied to the sample at which something happened."""
    return check.uncertainty is not None


def _step(old: Check, new: Check) -> float:
    return max(old.resolution or 0, new.resolution or 0)


def _scatter(old: Check, new: Check) -> float:
    """How far noise, front end and sampling phase took the measure in either run, and at least
    a step of the ADC."""
    draws = [
        abs(check.reference - check.nominal)
        for check in (old, new)
        if check.reference is not None and check.nominal is not None
    ]
    return max([*draws, _ADC_STEP * max(abs(old.limit or 0), abs(old.value or 0))])


def _went(was: float, now: float, noise: float, unit: str) -> str:
    was_text, now_text, noise_text = (quantity(value, unit) for value in (was, now, noise))
    return f"went from {was_text} to {now_text} (noise: up to {noise_text})"
