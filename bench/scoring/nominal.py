"""What each expectation measures with no bench at all: the reference on the intended waveform.

It is the same for every seed and every board, so a change in it between two runs is a change of a
setting, of the source or of the reference, seen free of noise.
"""

from collections.abc import Sequence

import numpy as np

from bench.planning.passes import outputs_needed
from bench.planning.waveform import Waveform, lead_cycles
from bench.scoring.protection import Timeline, amended, measure
from reports import Check
from scenarios import Case

# Where the samples fall between whole periods. It keeps them off the steps of any scenario.
_PHASE = (5**0.5 - 1) / 2


def with_nominal(checks: Sequence[Check], case: Case, waveform: Waveform) -> list[Check]:
    measured = {check.expectation for check in checks if check.reference is not None}
    expectations = [e for e in case.expectations if e.kind != "stays" and e.text in measured]
    if not expectations:
        return list(checks)
    read = [name for e in expectations for name in outputs_needed(e, case.nodes)]
    timeline = _timeline(case, waveform, read)
    nominal = {e.text: measure(e, timeline) for e in expectations}
    return [
        amended(check, nominal=nominal[check.expectation])
        if check.expectation in nominal
        else check
        for check in checks
    ]


def intended(case: Case, wanted: list[str], lead: float | None = None) -> Timeline:
    """The reference on the source itself, which fades in `lead` seconds before time 0."""
    rate = case.chain.sampling.rate
    lead = lead_cycles(case) / case.frequency if lead is None else lead
    times = (np.arange(-round(lead * rate), case.duration * rate + 1) + _PHASE) / rate
    fade = np.sin(np.pi / 2 * np.clip((times + lead) * case.frequency, 0, 1)) ** 2
    signals = case.stimulus.sample(case.chain.used_signals, times)
    outputs = case.chain.values({name: x * fade for name, x in signals.items()}, wanted)
    return Timeline(case, times, 0, outputs, 1 / rate)


def _timeline(case: Case, waveform: Waveform, wanted: list[str]) -> Timeline:
    rate = case.chain.sampling.rate
    elapsed = (np.arange(int((case.duration - waveform.start) * rate) + 2) + _PHASE) / rate
    points = np.arange(waveform.codes.shape[1]) / waveform.rate
    inputs = {
        channel.signal: np.interp(elapsed, points, codes) * channel.units_per_code
        for channel, codes in zip(waveform.channels, waveform.codes, strict=True)
    }
    outputs = case.chain.values(inputs, wanted)
    return Timeline(case, waveform.start + elapsed, 1 / waveform.rate, outputs, 1 / rate)
