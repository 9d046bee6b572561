"""Checks that every sample of a window must meet."""

import numpy as np

from bench.scoring.firmware import label
from bench.scoring.protection.trial import Trial, amended, banded
from reports import Check
from reports.results import quantity


def near(trial: Trial) -> Check:
    target = trial.target
    return trial.worst_of(
        np.abs(trial.error(target)), trial.allowance(target), trial.unit, "it is off by", target
    )


def beyond(trial: Trial) -> Check:
    """Overshoot, or undershoot: how far it goes past the target on one side."""
    target = trial.target
    sign = 1 if trial.expectation.kind == "overshoots" else -1
    excess = sign * trial.error(target)
    what = f"it {trial.expectation.kind} by"
    if trial.expectation.relative and not trial.expectation.floor:
        share = np.full(len(target), trial.expectation.within)
        return trial.worst_of(excess / np.abs(target), share, "%", what)
    return trial.worst_of(excess, trial.allowance(target), trial.unit, what, target)


def total_vector_error(trial: Trial) -> Check:
    timeline, expectation = trial.timeline, trial.expectation
    real, imaginary = (
        timeline.output(f"{expectation.output}.{p}")[trial.window] for p in ("re", "im")
    )
    true = trial.target * np.exp(
        1j * np.radians(timeline.true_value(expectation.angle, trial.times))
    )
    error = np.abs(real + 1j * imaginary - true) / np.abs(true)
    allowed = np.fmax(expectation.within or 0.0, expectation.floor / np.abs(true))
    return trial.worst_of(error, allowed, "%", "its total vector error is")


def one_side(trial: Trial) -> Check:
    values, target = trial.values, trial.target
    clearance = values - target if trial.expectation.kind == "above" else target - values
    worst = int(clearance.argmin())  # a NaN counts as the least
    fault = (
        "" if clearance[worst] > 0 else f"it reaches {quantity(float(values[worst]), trial.unit)}"
    )
    scale = max(abs(target[worst]), abs(values[worst]))
    margin = clearance[worst] / scale if scale else 0
    check = trial.verdict(
        fault, values[worst], target[worst], trial.unit, trial.times[worst], margin
    )
    band = (target[worst], None) if trial.expectation.kind == "above" else (None, target[worst])
    check = banded(check, values[worst], None, *band)
    return amended(check, resolution=float(np.ptp(target)) or None)


def stays(trial: Trial) -> Check:
    values = trial.values
    differs = values != trial.target
    if not differs.any():
        return trial.verdict("", 0, 0, "samples", None)
    first = int(differs.argmax())
    labels = trial.timeline.case.nodes[trial.expectation.output].output.labels
    fault = f"it is {label(values[first], labels)}"
    return trial.verdict(fault, differs.sum(), 0, "samples", trial.times[first])
