"""What the catalogue calls idle is what a trial finds idle, in every block."""

import numpy as np
import pytest

from reference import ALGORITHMS, Chain, Sampling, Trace

SAMPLING = Sampling(16, 50.0)
K = np.arange(900)
# Two values of each number, the first of them its usual one here.
VALUES = {
    "lag": (1, 2),
    "cutoff": (100, 200),
    "taps": (5, 2),
    "harmonic": (1, 2),
    "harmonics": (2, 3),
    "window": (20, 22),
    "terms": (16, 6),
    "k0": (0.5, 0),
    "kr": (0.5, 0),
    "kx": (0.5, 0),
    "samples": (3, 4),
    "points": (3, 5),
    "pickup": (0.8, 2, 0),
    "delay": (0, 0.02),
    "reset_ratio": (0.95, 0.3),
    "tms": (1, 0.01),
    "reset_time": (0, 0.1),
    "ratio": (0.15, 0.9),
    "minimum": (0.05, 1),
    "threshold": (0.3, 0.5),
    "slope": (0.3, 1.9),
    "second_slope": (1.9, 0.3),
    "knee": (0.2, 1.5),
    "angle": (60, 90),
    "high_set": (0, 2.1),
    "count": (1, 4),
    "cycles": (1, 2),
    "hold": (0.001, 0.05),
    "ground_ratio": (0.001, 1),
    "length": (3, 4),
    "reach": (1, 3),
    "resistance": (0, 0.3),
    "curve": ("ieee_very_inverse", "definite"),
}


def trial_values(setting):
    return VALUES.get(setting.name) or setting.choices or (False, True)


def trial_inputs(algorithm, wired):
    """Bursts of a noisy sine, with quiet between them."""
    inputs = {}
    for number, spec in enumerate(algorithm.inputs):
        for part, place in enumerate(spec.places if spec.name in wired else ()):
            random = np.random.default_rng([number, part])
            size = np.repeat(random.uniform(0, 4, 15) * (np.arange(15) % 3 == 1), 60)
            wave = np.cos(SAMPLING.theta * K + random.uniform(0, 6)) + random.normal(0, 0.2, len(K))
            inputs[place] = Trace.exact(K % 50 < 25 if spec.kind == "decision" else size * wave)
    return inputs


def trial(algorithm, settings, wired):
    """Each output's values, or None for settings that the catalogue forbids."""
    if any(
        not isinstance(value := settings[s.name], str) and not s.minimum <= value <= s.maximum
        for s in algorithm.settings
    ):
        return None
    outputs = algorithm.evaluate(trial_inputs(algorithm, wired), settings, SAMPLING)
    return {name: trace.value for name, trace in outputs.items()}


def variations(algorithm):
    """The usual block, and that with any one setting or optional input changed."""
    usual = {setting.name: trial_values(setting)[0] for setting in algorithm.settings}
    every = {spec.name for spec in algorithm.inputs}
    for setting in algorithm.settings:
        for value in trial_values(setting)[1:]:
            yield usual | {setting.name: value}, every
    for left_out in ("", *(spec.name for spec in algorithm.inputs if spec.optional)):
        yield usual, every - {left_out}


@pytest.mark.parametrize("algorithm", ALGORITHMS.values(), ids=ALGORITHMS)
def test_a_part_is_called_idle_if_and_only_if_it_does_nothing(algorithm):
    changing, tried = set(), set()
    for settings, wired in variations(algorithm):
        if not (outputs := trial(algorithm, settings, wired)):
            continue
        idle = algorithm.idle_outputs(settings, wired)
        assert not any(outputs[name].any() for name in idle)
        for output in algorithm.outputs:
            # Whether a computed decision moves depends on the signal as well.
            if output.name not in idle and output.kind != "decision":
                assert np.ptp(outputs[output.name]) > 0, (output.name, settings)
        for setting in algorithm.settings:
            others = (settings | {setting.name: value} for value in trial_values(setting))
            results = filter(None, (trial(algorithm, s, wired) for s in others if s != settings))
            moves = any(
                not np.allclose(other[name], values, rtol=1e-9, atol=1e-12)
                for other in results
                for name, values in outputs.items()
            )
            if setting.name in algorithm.idle_keys(settings, wired):
                assert not moves, (setting.name, settings)
            else:
                tried.add(setting.name)
                changing |= {setting.name} if moves else set()
    # The two forms of the recursion are different arithmetic for the same fit.
    assert tried - changing <= {"form"}


def block(algorithm, inputs, **settings):
    chain = Chain(Sampling(32, 50.0), {"u": "V", "i": "A"})
    for signal in chain.signals:
        chain.add(f"p{signal}", ALGORITHMS["fourier_full"], {"x": signal}, {})
    return chain, chain.add("b", ALGORITHMS[algorithm], inputs, settings)


ONE_CURRENT, LOOP = {"i1": "i"}, {"u": "pu", "i": "pi"}


@pytest.mark.parametrize(
    ("algorithm", "inputs", "settings", "outputs", "keys"),
    [
        ("transformer_differential", ONE_CURRENT, {"pickup": 1}, "dead_angle", ""),
        (
            "transformer_differential",
            ONE_CURRENT,
            {"pickup": 1, "angle": 60, "reverse_current": True, "slope": 0.5, "ratio": 0.2},
            "dead_angle",
            "angle reverse_current slope",
        ),
        (
            "transformer_differential",
            ONE_CURRENT,
            {"pickup": 1, "restraint": "dead_angle", "method": "lowpass", "points": 3, "ratio": 1},
            "",
            "points ratio",
        ),
        (
            "transformer_differential",
            ONE_CURRENT,
            {"pickup": 1, "restraint": "none"},
            "dead_angle inrush",
            "",
        ),
        (
            "dead_angle",
            {"x": "i"},
            {"threshold": 0.5, "reverse_current": True},
            "",
            "reverse_current",
        ),
        ("least_squares", {"x": "i"}, {"dc": "none"}, "dc", ""),
        ("recursive_least_squares", {"x": "i"}, {"dc": "difference"}, "dc", ""),
        ("wavelet_detector", {"x": "i"}, {"hold": 1}, "start", "hold"),
        ("morphological_gradient", {"x": "i"}, {}, "start", ""),
        ("morphological_gradient", {"x": "i"}, {"pickup": 1, "hold": 1}, "", ""),
        ("overcurrent", {"x": "pi.rms"}, {"pickup": 1, "tms": 1}, "", "tms"),
        ("lowpass_fir", {"x": "i"}, {"cutoff": 100, "taps": 2}, "", "cutoff"),
        ("impedance", LOOP, {"k0": 0.6}, "", "k0"),
        ("mho", LOOP | {"residual": "pi"}, {"reach": 1}, "", "residual"),
        ("mho", LOOP | {"residual": "pi"}, {"reach": 1, "k0": 0.6}, "", ""),
        ("rl_differential", {"u": "u", "i": "i", "residual": "i"}, {"kx": 0.6}, "", ""),
    ],
)
def test_idle_outputs_are_marked_and_only_given_keys_draw_a_caution(
    algorithm, inputs, settings, outputs, keys
):
    chain, added = block(algorithm, inputs, **settings)
    assert sorted(name[2:] for name, node in chain.outputs.items() if node.idle) == outputs.split()
    assert sorted(caution.key for caution in added.cautions) == keys.split()


def test_a_block_that_is_fed_an_idle_output_says_so_and_is_idle_if_it_has_nothing_else():
    chain, _ = block("least_squares", {"x": "i"}, dc="none")
    for name, x in (("alone", "b.dc"), ("mixed", "b.dc + pi.rms")):
        (caution,) = chain.add(name, ALGORITHMS["overcurrent"], {"x": x}, {"pickup": 1}).cautions
        assert "'b.dc' is not computed without 'dc: constant' or 'dc: ramp'" in caution.reason
    assert "'b.dc' is not computed" in chain.outputs["alone.trip"].idle
    assert not chain.outputs["mixed.trip"].idle
