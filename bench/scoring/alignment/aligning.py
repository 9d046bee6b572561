"""From a capture to its alignment.

The marker fixes the time without regard to sign or wiring. From there a least-squares fit grows
back over the whole waveform, so that a clock error can never slip it by a cycle. A step that lies
beyond a long flat stretch has no slope to lead the fit to it, and is searched for instead.
"""

import math

import numpy as np

from bench.planning.plan import Plan
from bench.planning.waveform import Waveform
from bench.scoring.alignment.fit import ABOVE, BELOW, GAIN, LAG, OFFSET, STRETCH, Fit, generators_of
from bench.scoring.alignment.hum import Hum
from bench.scoring.alignment.marker import find_marker
from bench.scoring.alignment.measures import SIGMAS, Alignment, Measured, WireFit
from bench.scoring.alignment.spikes import outliers, spikes
from bench.scoring.anti_alias import filtered, group_delay
from reference import Samples

_JITTER = 4e-6  # how far one sample may be from its time
_USUAL_HUM = 8.0  # codes
_MOST_STEPS = 16


def align(codes: Samples, sample_rate: float, waveform: Waveform, plan: Plan) -> Alignment | None:
    """None if the marker is on no wire."""
    wires, limits = list(plan.wires.values()), plan.limits
    captured = codes - np.array([[wire.middle] for wire in wires])
    ideal = filtered(waveform.codes, waveform.rate, plan.cutoff, plan.filter_order)
    step = waveform.rate / sample_rate
    before = waveform.marker / step
    # In a loop, only a marker with a whole pass before it will do.
    earliest = int(before * (1 + 2 * limits.clock if plan.looped else 0.97)) + plan.looped
    apart = SIGMAS * limits.generator_clock * before
    marker = ideal[0, waveform.marker :]
    found = find_marker(captured, marker, step, earliest, generators_of(plan), apart)
    if found is None:
        return None
    # A wire that is played to the ends of the range may pass them by as much as it is off.
    railed = ((codes < 0.5) | (codes > 2**plan.adc_bits - 1.5)) & [[w.to_the_ends] for w in wires]

    def explains(alignment: Alignment) -> bool:
        return all(wire.excess(limits.noise).max() <= 1 for wire in alignment.wires)

    fit = Fit(captured, ideal, step, waveform.marker, found, railed, plan)
    fit.grow()
    grown = _refine(fit, sample_rate, waveform, plan)
    if explains(grown) or not found.shown.all():
        return grown
    # Only a fit that explains every sample is taken instead, and its clock is judged like any.
    for clock_held in (False, True):
        fit = Fit(captured, ideal, step, waveform.marker, found, railed, plan)
        fit.search(clock_held)
        if explains(searched := _refine(fit, sample_rate, waveform, plan)):
            return searched
    return grown


def _refine(fit: Fit, sample_rate: float, waveform: Waveform, plan: Plan) -> Alignment:
    """The last steps, in which samples count less where the waveform is rough, and outliers not."""
    span, limits = fit.span(math.inf), plan.limits
    slope, leeway = _shape_leeway(fit, span, waveform, plan)
    weights = 1 / (1 + (leeway / 3) ** 2)
    usual = max(limits.hum / plan.volts_per_code, _USUAL_HUM)
    hum = Hum(len(slope), slope.shape[1], sample_rate, usual)
    left_out = np.zeros(slope.shape, dtype=bool)
    columns, same = fit.columns(span), False
    for steps in range(_MOST_STEPS):
        if not same:
            say = weights * ~(left_out | fit.railed[:, span])
            hum.weigh(say)
        fit.improve(columns, say, hum)
        columns = fit.columns(span)
        residual = fit.residual(span, columns)
        before, left_out = left_out, outliers(residual, leeway, limits)
        same = not (before ^ left_out).any()
        # Where samples fall on the steps of a rough waveform, the rough fit may have stopped far
        # off, and the first steps from there are short.
        if steps and fit.settled and same:
            break
    intended = columns[:, GAIN].copy()
    # A wrong wire has a large residual and so a large uncertainty, which must not excuse it.
    lag_deviations = np.sqrt(np.abs(fit.covariance.diagonal()))[fit.places[:, LAG, None]]
    leeway += slope * np.minimum(SIGMAS * lag_deviations, 0.25)

    covariances = fit.covariance[fit.places[:, :, None], fit.places[:, None, :]]
    hums, gain_deviations = hum.worst(covariances, fit.variances), fit.gain_deviations()
    spiked = spikes(residual, leeway, limits)
    nearest = np.rint(fit.marker + fit.elapsed(span)).astype(np.int64)
    by_marker = fit.ideal.take(nearest, axis=1, mode="clip")
    sums = fit.picks.copy()  # the lag at the start, and the stretch, beside the first wire's
    sums[:, LAG] = (sums[:, LAG] + fit.marker * sums[:, STRETCH]) / waveform.rate
    sums[:, LAG] -= sums[0, LAG]
    sums[:, STRETCH] -= sums[0, STRETCH]
    signals = list(plan.wires)
    wires = tuple(
        WireFit(
            gain=Measured(own[GAIN].value - 1, float(gain_deviations[row])),
            offset=own[OFFSET],
            skew=own[LAG],
            clock=own[STRETCH],
            hum=hums[row],
            crosstalk={
                signals[other]: own[side]
                for side, other in zip((BELOW, ABOVE), fit.neighbours[row].tolist(), strict=True)
                if other >= 0
            },
            captured=fit.captured[row, span],
            intended=intended[row],
            by_marker=by_marker[row],
            residual=residual[row],
            leeway=leeway[row],
            spikes=spiked[row],
            has_marker=bool(fit.found.shown[row]),
        )
        for row, own in enumerate(_measured(fit, each) for each in sums)
    )
    return _in_time(fit, span, wires, waveform)


def _shape_leeway(fit: Fit, span: slice, waveform: Waveform, plan: Plan) -> tuple[Samples, Samples]:
    """The slope near each sample, and how far the sample may be off however good the fit."""
    wires = plan.wires.values()
    stairs = np.array([[0.5 if wire.stairs else 0.0] for wire in wires])
    filter_points = group_delay(plan.cutoff, plan.filter_order) * waveform.rate
    slope, bend = fit.roughness(span)
    # Generators join their points in their own ways, and a filter's parts are some percent off.
    leeway = np.hypot(stairs, _JITTER * waveform.rate) * slope
    leeway += (0.5 + 0.2 * filter_points**2) * bend
    return slope, leeway + np.array([[2 * wire.reach * wire.level_error] for wire in wires])


def _in_time(fit: Fit, span: slice, wires: tuple[WireFit, ...], waveform: Waveform) -> Alignment:
    """One time for all wires, in which each generator has a say as far as its clock is known."""
    variances = np.abs(fit.covariance.diagonal())[fit.places]
    shares = fit.found.shown / (variances[:, STRETCH] + 1e-24)
    shares /= shares.sum()
    points = shares @ fit.points(slice(0, fit.captured.shape[1]))
    (stretch,) = _measured(fit, shares[None] @ fit.picks[:, STRETCH])
    # Free clocks take the generators to either side of that time.
    apart = math.sqrt(shares @ (fit.term(STRETCH)[:, 0] - stretch.value) ** 2)
    drift = (stretch.uncertainty + 2 * apart / SIGMAS) * fit.marker
    return Alignment(
        times=waveform.start + points / waveform.rate,
        flawless=fit.look_up(points)[0],
        span=span,
        time_uncertainty=(math.sqrt(variances[:, LAG].min()) + drift) / waveform.rate,
        trigger_delay=-float(points[0]) / waveform.rate,
        clock=Measured(1 / (1 + stretch.value) - 1, stretch.uncertainty),
        wires=wires,
    )


def _measured(fit: Fit, factors: Samples) -> list[Measured]:
    """A weighted sum of the fit's terms for each row."""
    deviations = np.sqrt(np.abs((factors @ fit.covariance * factors).sum(axis=1)))
    return list(map(Measured, (factors @ fit.terms).tolist(), deviations.tolist()))
