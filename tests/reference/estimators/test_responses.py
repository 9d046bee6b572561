"""Each block's known gains and errors."""

import numpy as np
import pytest
from scipy import signal

from reference import ALGORITHMS, Chain, Sampling, Trace
from reference.estimators import run_recursion
from tests.reference.estimators.helpers import configure, noise, phasor, run, sine


@pytest.mark.parametrize(
    ("name", "lowest", "highest"),
    [
        ("two_point", 0, 0),
        ("derivative", -3.41, -1.14),
        ("mann_morrison", -4.51, 0),
        ("prodar70", -4.51, -2.26),
        ("half_cycle_integral", -2.30, 1.15),
        ("half_cycle_difference", -3.41, 0),
    ],
)
def test_textbook_errors_of_the_sine_model_at_12_samples_a_cycle(name, lowest, highest):
    values = np.exp(1j * np.radians(np.arange(30)))
    percent = [100 * (run(name, sine(value, 12), 12)["rms"].value[12:] - 1) for value in values]
    assert (np.min(percent), np.max(percent)) == pytest.approx((lowest, highest), abs=0.005)


@pytest.mark.parametrize(("tau", "percent"), [(0.01, 15.3), (0.04, 11.0), (0.1, 5.5)])
def test_fourier_overshoot_on_a_fully_offset_current(tau, percent):
    x = np.sqrt(2) * np.exp(-np.arange(128) / (1600 * tau)) - sine(1, 32)
    overshoot = run("fourier_full", x)["rms"].value[31:].max() - 1
    assert 100 * overshoot == pytest.approx(percent, abs=0.05)


@pytest.mark.parametrize(("cycle", "percent"), [(32, 0.8), (64, 2.2)])
def test_decay_removal_amplifies_noise(cycle, percent):
    clean = np.sqrt(2) * np.exp(-np.arange(5 * cycle) / (2 * cycle)) - sine(1, cycle, 5)
    noisy = [clean + 0.001 * np.sqrt(2) * noise(len(clean), seed) for seed in range(20)]
    found = [run("fourier_dc_compensated", x, cycle)["rms"].value[cycle + 1 :] for x in noisy]
    assert 100 * np.abs(np.array(found) - 1).max() == pytest.approx(percent, rel=0.25)


def test_half_cycle_fourier_passes_dc_and_even_harmonics_only():
    def leak(harmonic):
        return run("fourier_half", sine(1, 32, harmonic=harmonic))["rms"].value[16:].max()

    assert max(leak(3), leak(5)) < 1e-12
    assert leak(0) == pytest.approx(4 / (32 * np.sin(np.pi / 32)))
    assert leak(2) > 0.5


def test_the_fundamental_lies_in_walsh_orders_1_2_5_6_9_10_13_14():
    x = noise(64)
    found = {terms: phasor(run("walsh", x, terms=terms))[-1] for terms in range(3, 17)}
    adding = [order for order in range(3, 16) if abs(found[order + 1] - found[order]) > 1e-9]
    assert adding == [5, 6, 9, 10, 13, 14]
    square_wave_gain = 8 / (32 * np.sin(np.pi / 32)) ** 2
    assert phasor(run("walsh", sine(1, 32), terms=3))[-1] == pytest.approx(square_wave_gain)


@pytest.mark.parametrize("lag", [1, 5])
def test_difference_gain(lag):
    y = run("difference", sine(1, 32) + 3, lag=lag)["y"].value
    assert np.sqrt(np.mean(y[32:] ** 2)) == pytest.approx(2 * np.sin(np.pi * lag / 32))


def test_bandpass_leaves_only_the_fundamental():
    others = sum(sine(1 + 1j, 24, harmonic=h) for h in (0, *range(2, 13)))
    y = run("bandpass", sine(2j, 24) + others, 24)["y"].value
    assert y[23:] == pytest.approx(sine(2j, 24)[23:], abs=1e-12)


@pytest.mark.parametrize("cutoff", [2, 150, 400, 790])
def test_lowpass_filters_agree_with_scipy(cutoff):
    x = noise(3000)
    expected = signal.lfilter(*signal.butter(2, cutoff, fs=1600), x)
    assert run("lowpass_iir", x, cutoff=cutoff)["y"].value == pytest.approx(expected, abs=1e-10)
    for taps in (8, 21):
        expected = signal.lfilter(signal.firwin(taps, cutoff, fs=1600), 1, x)
        assert run("lowpass_fir", x, cutoff=cutoff, taps=taps)["y"].value == pytest.approx(expected)


def test_the_recursive_lowpass_has_settled_after_its_memory():
    block = configure("lowpass_iir", cutoff=20)
    memory = block.algorithm.memory(block.settings, Sampling(32, 50.0))
    error = np.abs(run("lowpass_iir", np.ones(2 * memory), cutoff=20)["y"].value - 1)
    assert error[memory:].max() < 2e-6 < error[memory // 2 :].max()


@pytest.mark.parametrize(
    ("cycle", "points"), [(12, 3), (24, 3), (32, 5), (36, 5), (48, 7), (96, 7)]
)
def test_ls_derivative_is_exact_on_a_parabola_at_its_middle_sample(cycle, points):
    assert configure("ls_derivative", cycle).settings["points"] == points
    times = np.arange(40) / (60 * cycle)
    outputs = run("ls_derivative", 1 + 30 * times - 900 * times**2, cycle, 60.0)
    middle = times[points // 2 : -(points // 2)]
    assert outputs["first"].value[points - 1 :] == pytest.approx(30 - 1800 * middle, abs=1e-8)
    assert outputs["second"].value[points - 1 :] == pytest.approx(-1800)


@pytest.mark.parametrize("name", ["least_squares", "recursive_least_squares"])
def test_dc_is_the_ramp_at_the_newest_sample(name):
    ramp = 4 - 0.01 * np.arange(128)
    assert run(name, sine(2, 32) + ramp)["dc"].value[31:] == pytest.approx(ramp[31:])


def test_the_difference_form_undoes_its_gain_and_phase():
    x = sine(1, 32) + sine(2 - 1j, 32, harmonic=3) + 5
    found = phasor(run("recursive_least_squares", x, dc="difference", harmonic=3))
    assert found[32:] == pytest.approx(2 - 1j)


def float32_drift(window, seconds):
    x = sine(1 - 2j, 48, int(50 * seconds)) + 0.01 * noise(int(2400 * seconds))
    settings = {"window": window, "dc": "constant"}
    resolved = configure("recursive_least_squares", 48, **settings).settings
    phasors, _ = run_recursion(x, resolved, Sampling(48, 50.0), np.float32)
    return abs(phasors[0, -1] / phasor(run("least_squares", x, 48, **settings))[-1] - 1)


def test_the_unanchored_recursion_drifts_in_float32_and_more_with_a_short_window():
    assert float32_drift(24, 0.1) > 1
    assert 1e-5 < float32_drift(36, 10) < 2.4e-3
    assert float32_drift(48, 10) < 1.3e-5


def evaluate(cycle, signals, *blocks):
    chain = Chain(Sampling(cycle, 50.0), {name: "V" if name == "u" else "A" for name in signals})
    for name, algorithm, inputs, settings in blocks:
        chain.add(name, ALGORITHMS[algorithm], inputs, settings)
    return chain.evaluate({name: Trace.exact(x) for name, x in signals.items()})


def phasor_blocks(names):
    return [(f"p{name}", "fourier_full", {"x": name}, {}) for name in names]


def test_impedance_of_a_ground_loop():
    z, k0, i, residual = 3 + 4j, 0.6 - 0.1j, 2 - 1j, 1.5j
    values = {"u": z * (i + k0 * residual), "i": i, "n": residual}
    block = ("z", "impedance", {"u": "pu", "i": "pi", "residual": "pn"}, {"k0": k0})
    out = evaluate(32, {n: sine(v, 32) for n, v in values.items()}, *phasor_blocks(values), block)
    found = [out[f"z.{name}"].value[-1] for name in ("r", "x", "magnitude", "angle")]
    assert found == pytest.approx([3, 4, 5, np.degrees(np.arctan2(4, 3))])


def test_no_current_reads_as_an_open_circuit():
    signals = {"u": sine(60, 32), "i": np.zeros(128)}
    blocks = [
        ("z", "impedance", {"u": "pu", "i": "pi"}, {}),
        ("rl", "rl_differential", {"u": "u", "i": "i"}, {}),
    ]
    out = evaluate(32, signals, *phasor_blocks(signals), *blocks)
    for name in ("z.r", "z.x", "rl.r", "rl.x"):
        assert out[name].low == pytest.approx(1e9, rel=1e-6)


@pytest.mark.parametrize("samples", [3, 4])
@pytest.mark.parametrize(("cycle", "percent"), [(12, 2.3), (32, 0.32), (64, 0.08)])
def test_rl_differential_reads_x_low_by_a_known_share(cycle, percent, samples):
    i, residual = 2 - 1j, 1.5j
    u = 3 * (i + 0.4 * residual) + 4j * (i + 0.7 * residual)
    signals = {"u": sine(u, cycle), "i": sine(i, cycle), "n": sine(residual, cycle)}
    settings = {"samples": samples, "kr": 0.4, "kx": 0.7}
    block = ("z", "rl_differential", {"u": "u", "i": "i", "residual": "n"}, settings)
    out = evaluate(cycle, signals, block)
    assert out["z.r"].value[samples - 1 :] == pytest.approx(3)
    assert 100 * (1 - out["z.x"].value[samples - 1 :] / 4) == pytest.approx(percent, rel=0.01)


def test_rl_differential_is_unharmed_by_decaying_dc_and_frequency():
    resistance, reactance, ratio, k = 1.0, 10.0, 0.94, np.arange(128)
    wave = np.exp(2j * np.pi * ratio * k / 64)
    own_decay = np.exp(-2 * np.pi * k / 64 * resistance / reactance)
    signals = {"u": np.real((resistance + 1j * ratio * reactance) * wave)}
    signals["i"] = wave.real - 0.5 * own_decay
    out = evaluate(64, signals, ("z", "rl_differential", {"u": "u", "i": "i"}, {}))
    assert out["z.r"].value[2:] == pytest.approx(resistance, rel=2e-3)
    assert out["z.x"].value[2:] == pytest.approx(reactance, rel=2e-3)


def test_sequence_recovers_its_components():
    zero, positive, negative, a = 0.3j, 5 - 1j, -0.8 + 0.2j, np.exp(2j * np.pi / 3)
    signals = {
        name: sine(zero + positive * a**-n + negative * a**n, 32) for n, name in enumerate("abc")
    }
    block = ("s", "sequence", {"a": "pa", "b": "pb", "c": "pc"}, {})
    out = evaluate(32, signals, *phasor_blocks("abc"), block)
    found = [phasor(out, f"s.{name}.")[-1] for name in ("zero", "positive", "negative")]
    assert found == pytest.approx([zero, positive, negative])
