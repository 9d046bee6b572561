"""A shot that a spike on a wire has spoilt is played again."""

from dataclasses import replace

import numpy as np

from bench.scoring.alignment import align
from bench.scoring.own_relay import LEFT_OPEN
from bench.scoring.shot import Scored, score_shot
from bench.stands.stand import Log, Shot, Stand
from dut import Observation
from scenarios import Case

_RETAKES = 3
_OVER_NOISE = 2  # lower than the analog layer's mark, to take in a spike that noise half hides
_LONGER = 0.002  # seconds, so that a bench whose noise follows from the shot gives other noise


def retake(
    case: Case, shot: Shot, seen: Observation, scored: Scored, stand: Stand, log: Log
) -> tuple[Observation, Scored] | None:
    """None if the shot stands. No relay passes by this: it must still pass a shot as played."""
    again, plan = None, shot.plan
    for number in range(1, _RETAKES + 1):
        if not _spoilt(case, shot, seen, scored):
            break
        log.retries.append("a spike on a wire took the reference too past an expectation")
        log.spoilt += [seen.samples.raw] if seen.samples and seen.samples.raw else []
        delay = plan.limits.trigger_delay + number * _LONGER
        limits = plan.limits.model_copy(update={"trigger_delay": delay})
        seen = stand.shoot(replace(shot, plan=replace(plan, limits=limits)), log)
        scored = score_shot(case, plan, shot.waveform, seen)
        again = seen, scored
    return again


def _spoilt(case: Case, shot: Shot, seen: Observation, scored: Scored) -> bool:
    """Only if the relay did just what the reference does, and that would pass without the spikes.

    So a relay with its own settings, or one that fails now and then, gets no second chance.
    """
    capture, plan, waveform = seen.samples, shot.plan, shot.waveform
    if plan.own or capture is None or _layers_not_passed(scored) != {"protection"}:
        return False
    codes = capture.codes.astype(np.float64)
    alignment = align(codes, capture.sample_rate, waveform, plan)
    assert alignment is not None
    for row, fit in zip(codes, alignment.wires, strict=True):
        size = np.abs(fit.residual)
        small = (size > _OVER_NOISE * plan.limits.noise) & (size <= plan.limits.spike_size)
        row[alignment.span] -= fit.residual * (fit.spikes | small)
    cleaned = np.clip(np.rint(codes), 0, 2**plan.adc_bits - 1).astype(capture.codes.dtype)
    if np.array_equal(cleaned, capture.codes):
        return False
    rows = zip(waveform.channels, cleaned, strict=True)
    reference = case.chain.evaluate({channel.signal: channel.trace(row) for channel, row in rows})
    outputs = {
        name: replace(series, value=reference[name].value[series.index])
        for name, series in capture.outputs.items()
    }
    unspiked = replace(seen, samples=replace(capture, codes=cleaned, outputs=outputs))
    return "protection" not in _layers_not_passed(score_shot(case, plan, waveform, unspiked))


def _layers_not_passed(scored: Scored) -> set[str]:
    return {
        check.layer
        for check in scored.checks
        if check.verdict in ("fail", "error") or check.message.startswith(LEFT_OPEN)
    }
