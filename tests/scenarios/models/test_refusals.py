import numpy as np
import pytest

from scenarios.parsing.errors import Invalid
from tests.scenarios.models.helpers import build, grid

REFUSALS = [
    ("states", "states: []", "states", "at least 1"),
    ("states", "states: [{duration: 1}]", "states", "no state has a signal"),
    ("states", "states: [{duraton: 1, ia: 1}]", "states.0.duraton", "did you mean 'duration'"),
    ("states", "states: [{duration: 0, ia: 1}]", "states.0.duration", "at least"),
    ("states", "states: [{duration: 1, ia: {rms: 1 V}}]", "states.0.ia.rms", "wrong unit"),
    ("states", "states: [{duration: 1, ia: {rms: -1}}]", "states.0.ia.rms", "from 0"),
    ("states", "states: [{duration: 1, ia: {rsm: 1}}]", "states.0.ia.rsm", "did you mean 'rms'"),
    ("states", "states: [{duration: 1, ia: {tau: 1}}]", "states.0.ia.tau", "needs 'dc'"),
    ("states", "states: [{duration: 1, ia: {steps: 3}}]", "states.0.ia.steps", "ramp_to"),
    ("states", "states: [{duration: 1, ia: 1, IA: 2}]", "states.0.IA", "repeats"),
    ("states", "states: [{duration: 1, ia: 1, dc: 2}]", "states.0.dc", "belongs to a signal"),
    ("states", "states: [{duration: 1, x: 1}]", "states.0.x", "unit of 'x' is unknown"),
    ("states", "states: [{duration: 1, i-a: 1}]", "states.0.i-a", "letters"),
    ("states", "states: [{duration: 1, ua: 1}], ct: {}", "ct.0", "no signal in A"),
    ("line_fault", "fault: {type: AX}", "fault.type", "unknown type"),
    ("line_fault", "fault: {location: 80}", "fault.location", "needs its % sign"),
    ("line_fault", "fault: {resistance: -1}", "fault.resistance", "at least 0"),
    ("line_fault", "fault: {at: 100}", "fault.at", "not before the end"),
    ("line_fault", "fault: {behind: true, location: 0}", "fault.location", "no location"),
    ("line_fault", "second_fault: {at: 0}", "second_fault.at", "before the first"),
    (
        "line_fault",
        "fault: {angle: 0}, second_fault: {at: 0.2, angle: 0}",
        "second_fault.angle",
        "one",
    ),
    ("line_fault", "trip: {at: 0.2, reclose_at: 0.1}", "trip.reclose_at", "must open"),
    ("line_fault", "line: {x1: 0}", "line.x1", "at least"),
    ("line_fault", "line: {xc0: 100}", "line.xc0", "needs 'xc1'"),
    ("line_fault", "local: {ratio: 2, x1: 3}", "local.ratio", "not both"),
    ("line_fault", "far_end: open, load: 1 A", "load", "no load"),
    ("line_fault", "far_end: load, load: {angle: 30}", "load", "lag"),
    ("line_fault", "far_end: load, load: 0", "load", "above zero"),
    ("line_fault", "frequency: 5 Hz", "frequency", "half to twice"),
    ("line_fault", "ct: {signals: ua}", "ct.0.signals", "in V, not A"),
    ("line_fault", "ct: {signals: ir}", "ct.0.signals", "wired from ia, ib, ic"),
    ("line_fault", "ct: [{}, {signals: ia}]", "ct.1", "has a CT already"),
    ("line_fault", "noise: {rms: 1 A, signals: iaa}", "noise.0.signals", "did you mean 'ia'"),
    ("line_fault", "noise: {rms: 0.01}", "noise.0", "give this size a unit"),
    ("line_fault", "noise: {}", "noise.0", "either"),
    ("line_fault", "noise: {rms: 0.01 pu}", "noise.0", "no base for 'pu'"),
    ("line_fault", "harmonics: {1: 2 %}", "harmonics.1", "fundamental"),
    ("line_fault", "harmonics: {3: 2 %, 3.0: 1 %}", "harmonics.3.0", "repeats"),
    ("line_fault", "harmonics: {third: 2 %}", "harmonics.third", "not a number"),
    ("line_fault", "harmonics: {500: 2 %}", "harmonics.500", "at most 100"),
    ("open_phase", "far_end: load, swing: {}", "swing", "needs a source"),
    ("open_phase", "broken_at: 0.5, reclose_at: 0.2", "reclose_at", "cannot reclose"),
    ("inrush", "phases: 2", "phases", "1 or 3"),
    ("inrush", "residual_flux: 1.3", "residual_flux", "above its knee"),
    ("inrush", "residual_flux: [0.5, 0.5]", "residual_flux", "each phase"),
    ("inrush", "fault: {at: 0}", "fault.at", "before the breaker"),
    ("transformer_fault", "fault: {type: through, infeed: 0.5}", "fault.infeed", "winding 1"),
]


@pytest.mark.parametrize(("model", "keys", "place", "words"), REFUSALS)
def test_bad_keys_are_named(model, keys, place, words):
    with pytest.raises(Invalid) as caught:
        build(model, keys)
    assert words in caught.value.reason
    assert ".".join(map(str, caught.value.keys)) == place


EXTREMES = [
    ("line_fault", "line: {r1: 0, x1: 1e-4}, local: {r1: 0, x1: 1e-4}, fault: {location: 0}"),
    ("line_fault", "line: {x1: 1e5, x0: 1e-4, xc1: 1, xc0: 1e7}, voltage: 1e9, trip: {at: 0.12}"),
    ("line_fault", "local: {x0: 1e5}, far_end: unearthed_load, line: {xc1: 1e7, damping: 1e-7}"),
    ("line_fault", "far_end: open, fault: {at: 0, location: 1e-30}, trip: {at: 0}"),
    ("open_phase", "load: 0, broken_at: 0, second_fault: {at: 0.2, location: 0, resistance: 1e5}"),
    ("open_phase", "line: {xc1: 600}, swing: {frequency: 10, amplitude: 180}"),
    ("open_phase", "swing: {amplitude: 0}, frequency_ramp: {to: 25, duration: 1 us}"),
    ("inrush", "saturated_reactance: 0.01, resistance: 1, voltage: 3, knee: 0.1, residual_flux: 0"),
    (
        "inrush",
        "rated: 1e9, ct: {saturation_voltage: 0.1, slope: 100, burden_r: 1e5, remanence: 1}",
    ),
    ("transformer_fault", "load: 0, fault: {rms: 0, duration: 1 ms}, noise: {rms: 5 %}"),
    ("transformer_fault", "fault: {x_over_r: 0.01}, ct: {burden_r: 0, burden_x: 0, slope: 2}"),
]


@pytest.mark.parametrize(("model", "keys"), EXTREMES)
def test_extreme_keys_give_finite_values(model, keys):
    source, times = build(model, keys), grid(-1, 0.4, per_cycle=32)
    values = [*source.sample(list(source.units), times).values()]
    assert np.isfinite(values + [source.truth(name, times) for name in source.truths]).all()
