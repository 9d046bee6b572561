"""What every element owes to the firmware layer and to the lead-in."""

import numpy as np
import pytest

from reference import Sampling, Trace
from reference.elements import ELEMENTS
from tests.reference.elements.helpers import angles, traces_of

CYCLE = 24
SETTINGS = {
    "dead_angle": [{}, {"method": "lowpass", "reverse_current": True}],
    "superimposed": [{}, {"cycles": 2}],
    "start_element": [{"pickup": 3.0, "hold": 0.01}],
    "phase_selector": [{"pickup": 3.0}],
    "open_phase_detector": [{"pickup": 1.0}],
    "wavelet_detector": [{"pickup": 0.5, "hold": 0.01}],
    "morphological_gradient": [{"pickup": 2.0}],
    "overcurrent": [{"pickup": 1.0, "curve": "iec_inverse", "tms": 0.001}],
    "overvoltage": [{"pickup": 1.0, "delay": 0.003}],
    "broken_conductor": [{"ratio": 1.0, "delay": 0.002}],
    "distance": [{"reach": 2.0, "count": 2}],
    "mho": [{"reach": 2.0, "count": 2, "k0": 0.5j}],
    "transformer_differential": [
        {"pickup": 0.5, "high_set": 3.0, "slope": 0.0},
        {"pickup": 0.5, "restraint": "dead_angle"},
    ],
    "dual_slope_differential": [{"pickup": 0.5, "knee": 1.5, "second_slope": 1.6}],
}

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.parametrize(
        ("algorithm", "settings"),
        [pytest.param(a, s, id=a.name) for a in ELEMENTS for s in SETTINGS[a.name]],
    ),
]


def inputs_for(algorithm, cycles=30):
    """Sines that jump in size every five cycles, and decisions that change now and then."""
    rng = np.random.default_rng(5)
    inputs = {}
    for spec in algorithm.inputs:
        for part in (".re", ".im") if spec.kind == "phasor" else ("",):
            sizes = np.repeat(rng.uniform(0, 6, 6), 5 * CYCLE)[: cycles * CYCLE]
            wave = sizes * np.cos(angles(CYCLE, cycles) + rng.uniform(0, 6))
            inputs[spec.name + part] = 1.0 * (sizes > 3) if spec.kind == "decision" else wave
    return inputs


def evaluate(algorithm, inputs, settings):
    return traces_of(algorithm.name, CYCLE, inputs, **settings)


@pytest.mark.parametrize("bound", [0.003, 0.1])
def test_any_input_within_its_range_gives_outputs_within_theirs(algorithm, settings, bound):
    rng = np.random.default_rng(6)
    inputs = inputs_for(algorithm)
    ranges = evaluate(algorithm, {k: Trace.within(x, bound) for k, x in inputs.items()}, settings)
    for _ in range(10):
        moved = {k: x + rng.choice([-bound, bound], len(x)) for k, x in inputs.items()}
        for name, trace in evaluate(algorithm, moved, settings).items():
            assert (ranges[name].low <= trace.value).all(), name
            assert (trace.value <= ranges[name].high).all(), name


def test_an_unjudged_input_gives_no_nan_and_its_doubt_passes(algorithm, settings):
    inputs = inputs_for(algorithm)
    bound = np.where(np.arange(30 * CYCLE) // 3 == 20, np.inf, 0.0)
    vague = evaluate(algorithm, {k: Trace.within(x, bound) for k, x in inputs.items()}, settings)
    for name, trace in evaluate(algorithm, inputs, settings).items():
        assert np.array_equal(vague[name].value, trace.value)
        assert (vague[name].low <= trace.low).all() and (vague[name].high >= trace.high).all()
        assert vague[name].bound[-100:] == pytest.approx(trace.bound[-100:], abs=1e-12), name


def test_it_is_causal_on_any_length(algorithm, settings):
    inputs = inputs_for(algorithm)
    whole = evaluate(algorithm, inputs, settings)
    for length in (0, 1, 5, 137):
        part = evaluate(algorithm, {k: x[:length] for k, x in inputs.items()}, settings)
        for name, trace in part.items():
            assert trace.value == pytest.approx(whole[name].value[:length], abs=1e-9), name


def test_a_disturbance_is_forgotten_within_its_memory(algorithm, settings):
    sampling = Sampling(CYCLE, 50.0)
    defaults = {
        s.name: s.default(sampling) if callable(s.default) else s.default
        for s in algorithm.settings
    }
    resolved = defaults | settings
    memory = max(algorithm.window(resolved, sampling), algorithm.memory(resolved, sampling))
    steady = {k: np.tile(x, 20) for k, x in inputs_for(algorithm, 1).items()}
    end = 10 * CYCLE
    burst = {k: x.copy() for k, x in steady.items()}
    next(iter(burst.values()))[end - 8 : end] += 50
    calm, disturbed = (evaluate(algorithm, each, settings) for each in (steady, burst))
    # An inverse curve forgets when it drops out, which these sines make it do once a cycle.
    settled = end + memory + CYCLE * ("curve" in settings)
    for name, trace in calm.items():
        assert disturbed[name].value[settled:] == pytest.approx(trace.value[settled:], abs=1e-9)
