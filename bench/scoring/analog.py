"""The analog layer: did the ADC see the waveform that was meant?"""

import math

import numpy as np
from numpy.typing import NDArray

from bench.planning.plan import Plan
from bench.planning.waveform import Waveform
from bench.scoring.alignment import (
    SIGMAS,
    WORST_OVER_RMS,
    Alignment,
    Measured,
    WireFit,
    align,
    calmest,
)
from dut import Capture
from reference import Samples
from reports import Check

_ALIKE = 0.9  # the correlation at which two waveforms are taken for the same signal
_CODES_EACH_WAY = 16  # a sound bit keeps one value over 32 different levels once in 2^31
_WILD_RATE = 0.5  # a stated rate this far off nominal is no guide to where the waveform lies


def align_and_score(
    capture: Capture, nominal_rate: float, waveform: Waveform, plan: Plan
) -> tuple[Alignment | None, list[Check]]:
    error = Measured(capture.sample_rate / nominal_rate - 1, 0)
    message = "the board states a rate that is off nominal"
    rate = _within("sample_rate", error, plan.limits.clock, "ppm", message)
    if not abs(error.value) < _WILD_RATE:
        return None, [rate]
    alignment = align(capture.codes.astype(np.float64), capture.sample_rate, waveform, plan)
    if alignment is None:
        return None, [rate, _no_signal(plan)]
    return alignment, _score(alignment, rate, plan)


def _no_signal(plan: Plan) -> Check:
    delay = plan.limits.trigger_delay * 1e3
    return Check(
        "analog",
        f"{next(iter(plan.wires))}.wiring" if len(plan.wires) == 1 else "wiring",
        "fail",
        message=f"the waveform was not found on any input within {delay:g} ms of the trigger;"
        " check the wires, the trigger and the board's sample rate",
    )


def _score(alignment: Alignment, rate: Check, plan: Plan) -> list[Check]:
    """Causes come before their symptoms, so that the first failure is the one to mend."""
    limits = plan.limits
    fits = dict(zip(plan.wires, alignment.wires, strict=True))
    times = alignment.times[alignment.span]
    checks = [_stuck_bits(signal, fit, plan) for signal, fit in fits.items()]
    worst = {name: _worst_sample(name, fit, times, limits.noise) for name, fit in fits.items()}
    checks += [_wiring(signal, fits, worst[signal].verdict == "fail", plan) for signal in fits]
    checks += [_clipping(signal, fit, times, plan) for signal, fit in fits.items()]
    checks += [_trigger(alignment, plan)] if not plan.looped else []
    checks += [
        rate,
        _within(
            "clock",
            alignment.clock,
            limits.clock,
            "ppm",
            "the board's and the generator's clocks disagree",
        ),
    ]
    checks += _generator_clocks(fits, plan)
    for index, (signal, fit) in enumerate(fits.items()):
        offset, hum = _in_volts(fit.offset, plan), _in_volts(fit.hum, plan)
        checks += [
            _within(f"{signal}.gain", fit.gain, limits.gain, "%", "the gain is off"),
            _within(f"{signal}.offset", offset, limits.offset, "V", "the offset is too large"),
        ]
        if index:
            message = f"it is out of step with {next(iter(fits))}"
            checks.append(_within(f"{signal}.skew", fit.skew, limits.skew, "s", message))
        checks += _crosstalk(signal, fit, limits.crosstalk)
        checks += [
            _within(f"{signal}.hum", hum, limits.hum, "V", "it picks up mains hum"),
            _spikes(signal, fit, times, limits.spikes),
            _noise(signal, fit, limits.noise),
            worst[signal],
        ]
    return checks


def _in_volts(codes: Measured, plan: Plan) -> Measured:
    return Measured(codes.value * plan.volts_per_code, codes.uncertainty * plan.volts_per_code)


def _generator_clocks(fits: dict[str, WireFit], plan: Plan) -> list[Check]:
    """Each further generator against the first, under the name of its first signal."""
    signals: dict[int, str] = {}
    for signal, wire in plan.wires.items():
        signals.setdefault(wire.generator + 1, signal)
    first, *others = signals
    return [
        _within(
            f"{signals[other]}.generator_clock",
            fits[signals[other]].clock,
            plan.limits.generator_clock,
            "ppm",
            f"the clocks of generators {other} and {first} disagree",
        )
        for other in others
    ]


def _crosstalk(signal: str, fit: WireFit, limit: float) -> list[Check]:
    """Of the worse neighbour, among those that this case can tell from the wire's own signal."""
    checks = [
        _within(f"{signal}.crosstalk", size, limit, "%", f"it picks up {neighbour}")
        for neighbour, share in fit.crosstalk.items()
        for size in [Measured(abs(share.value), share.uncertainty)]
    ]
    return sorted(checks, key=lambda check: -1 if check.value is None else check.value)[-1:]


def _within(name: str, measured: Measured, limit: float, unit: str, message: str) -> Check:
    """A pass needs an uncertainty of at most half the limit. Then an error of up to half the limit
    always passes, and one of one and a half times the limit always fails."""
    value, doubt = measured.value, SIGMAS * measured.uncertainty
    precise = doubt <= limit / 2
    if not precise and abs(value) <= limit + doubt:
        reason = "not measured: this case cannot measure it to half its limit"
        return Check("analog", name, "skip", None, limit, unit, message=reason)
    holds = abs(value) <= limit
    return Check(
        "analog",
        name,
        "pass" if holds else "fail",
        value,
        limit,
        unit,
        message="" if holds else message,
        margin=1 - abs(value) / limit,
        uncertainty=measured.uncertainty,
    )


def _trigger(alignment: Alignment, plan: Plan) -> Check:
    delay, limit = alignment.trigger_delay, plan.limits.trigger_delay
    doubt = float(alignment.times[1] - alignment.times[0]) + SIGMAS * alignment.time_uncertainty
    if -doubt <= delay <= limit + doubt:
        return Check("analog", "trigger_delay", "pass", delay, limit, "s")
    message = (
        f"the waveform began too {'early' if delay < 0 else 'late'} for the capture to hold it"
    )
    return Check("analog", "trigger_delay", "fail", delay, limit, "s", message=message)


def _wiring(signal: str, fits: dict[str, WireFit], distorted: bool, plan: Plan) -> Check:
    fault = _wiring_fault(signal, fits, distorted, plan)
    message = fault and f"input {plan.wires[signal].adc_input + 1} {fault}"
    return Check("analog", f"{signal}.wiring", "fail" if fault else "pass", message=message)


def _wiring_fault(signal: str, fits: dict[str, WireFit], distorted: bool, plan: Plan) -> str:
    fit, limits = fits[signal], plan.limits
    captured, intended = _centred(fit.captured), _centred(fit.intended)
    if math.sqrt(captured @ captured) < 0.1 * math.sqrt(intended @ intended):
        return "is dead: it does not follow its generator"
    # Another wire's signal can pass for a great deal of hum or crosstalk.
    if (
        distorted
        or fit.hum.value * plan.volts_per_code > limits.hum
        or any(abs(share.value) > limits.crosstalk for share in fit.crosstalk.values())
    ):
        unlike = {n: 1 - abs(_cosine(captured, _centred(f.by_marker))) for n, f in fits.items()}
        likeliest = min(unlike, key=unlike.__getitem__)
        if unlike[likeliest] < min(1 - _ALIKE, unlike[signal] / 4):
            return f"carries {likeliest}, not {signal}"
    if _cosine(captured, intended) < -_ALIKE:
        return "is inverted"
    return "" if fit.has_marker else "does not show the waveform at the same time as the others"


def _centred(values: Samples) -> Samples:
    return values - float(values.sum()) / len(values)


def _cosine(first: Samples, second: Samples) -> float:
    """Of centred waveforms, it is their correlation."""
    return float(first @ second) / max(math.sqrt((first @ first) * (second @ second)), 1e-9)


def _clipping(signal: str, fit: WireFit, times: Samples, plan: Plan) -> Check:
    """Samples at an end of the ADC's range, or piled up at a level that the signal should pass."""
    codes = fit.captured + plan.wires[signal].middle
    clipped = (codes < 0.5) | (codes > 2**plan.adc_bits - 1.5)
    astray = fit.intended * (1 + fit.gain.value) + fit.offset.value - fit.captured
    # Where hum or a spike took a sample there, those checks name the cause.
    clipped &= (astray * fit.captured >= 0) | (
        np.abs(fit.residual) > plan.limits.spike_size + fit.leeway
    )
    if plan.wires[signal].to_the_ends:
        off = plan.limits.gain * plan.wires[signal].reach + plan.limits.offset / plan.volts_per_code
        clipped &= np.abs(fit.intended * (1 + fit.gain.value) - fit.captured) > off + 2 + fit.leeway
    band = WORST_OVER_RMS * plan.limits.noise
    beyond = min(_spikes_allowed(len(codes), plan.limits.spikes), len(codes) - 1)
    suspect = (np.abs(astray) > 4 * band + fit.leeway) | (np.abs(fit.residual) > band + fit.leeway)
    for sign in (1, -1) if suspect.any() else ():
        level = sign * fit.captured
        for extreme in np.partition(level, [-1 - beyond, -1])[[-1 - beyond, -1]]:
            piled = (np.abs(level - extreme) < band / 2) & ~fit.spikes
            past = np.count_nonzero(level >= extreme + band / 2)  # a ceiling lets only spikes by
            if piled.sum() > 2 + 2 * past and np.ptp(fit.intended[piled]) > 4 * band:
                clipped |= piled & (sign * astray > 4 * band + fit.leeway)
                clipped |= piled & (sign * fit.residual < -band - fit.leeway)
    name = f"{signal}.clipping"
    if not clipped.any():
        return Check("analog", name, "pass", 0, 0, "samples")
    first = float(times[clipped.argmax()])
    return Check("analog", name, "fail", int(clipped.sum()), 0, "samples", first, "the input clips")


def _stuck_bits(signal: str, fit: WireFit, plan: Plan) -> Check:
    middle = plan.wires[signal].middle
    codes = np.rint(fit.captured + middle).astype(np.int64)
    toggled = int(np.bitwise_or.reduce(codes) & ~np.bitwise_and.reduce(codes))
    still = [bit for bit in range(plan.adc_bits) if not toggled >> bit & 1]
    if still:
        fitted = np.rint(fit.captured - fit.residual + middle).astype(np.int64)
        levels = np.flatnonzero(np.bincount(fitted - fitted.min())) + fitted.min()
        ones = {bit: int((levels >> bit & 1).sum()) for bit in still}
        still = [
            bit
            for bit in still
            if _CODES_EACH_WAY <= ones[bit] <= len(levels) - _CODES_EACH_WAY
            or _explained_by(1 << bit, codes, np.rint(fit.by_marker + middle).astype(np.int64))
        ]
    message = f"the ADC's bit {', '.join(map(str, still))} never changes" if still else ""
    return Check(
        "analog",
        f"{signal}.stuck_bits",
        "fail" if still else "pass",
        len(still),
        0,
        message=message,
    )


def _explained_by(bit: int, codes: NDArray[np.int64], meant: NDArray[np.int64]) -> bool:
    """A high bit spoils the fit itself, but leaves the other bits much as they were meant."""
    changed = (meant ^ codes[0]) & bit > 0
    if changed.sum() < _CODES_EACH_WAY or np.ptp(meant[changed]) < bit / 4:
        return False
    errors = (codes - (meant ^ bit))[changed]
    return bool(np.median(np.abs(errors)) < np.ptp(meant[changed]) / 16)


def _spikes_allowed(samples: int, share: float) -> int:
    """By chance, a wire at its limit has more in under one capture in 10,000."""
    expected = share * samples
    return int(expected + 4 * math.sqrt(expected) + 2.5) if share else 0


def _spikes(signal: str, fit: WireFit, times: Samples, share: float) -> Check:
    count, allowed = int(np.count_nonzero(fit.spikes)), _spikes_allowed(len(times), share)
    holds = count <= allowed
    return Check(
        "analog",
        f"{signal}.spikes",
        "pass" if holds else "fail",
        count,
        allowed,
        "samples",
        float(times[np.abs(fit.residual * fit.spikes).argmax()]) if count else None,
        "" if holds else f"one sample in {len(times) / count:.0f} is a spike",
        uncertainty=math.sqrt(count + 1),
    )


def _noise(signal: str, fit: WireFit, limit: float) -> Check:
    """Over the calm samples. Where a waveform has too few, the calmest count, less their leeway."""
    chosen = calmest(fit.leeway, limit) & ~fit.spikes
    excused = np.maximum(fit.leeway[chosen] - limit, 0)
    calm = np.maximum(np.abs(fit.residual[chosen]) - excused, 0)
    noise = float(np.sqrt(calm @ calm / len(calm)))
    holds = noise <= limit
    return Check(
        "analog",
        f"{signal}.noise",
        "pass" if holds else "fail",
        noise,
        limit,
        "codes",
        message="" if holds else "the input is noisy or distorted",
        margin=1 - noise / limit,
        uncertainty=noise / float(np.sqrt(2 * len(calm))),
    )


def _worst_sample(signal: str, fit: WireFit, times: Samples, noise_limit: float) -> Check:
    excess = fit.excess(noise_limit)
    worst = int(excess.argmax())
    holds = bool(excess[worst] <= 1)
    return Check(
        "analog",
        f"{signal}.waveform",
        "pass" if holds else "fail",
        abs(float(fit.residual[worst])),
        WORST_OVER_RMS * noise_limit + float(fit.leeway[worst]),
        "codes",
        float(times[worst]),
        "" if holds else "a sample is far from the intended waveform",
        margin=1 - float(excess[worst]),
    )
