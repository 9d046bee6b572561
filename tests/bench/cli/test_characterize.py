"""The figures of `relaybench characterize`, against closed forms and textbook figures."""

import csv

import numpy as np
import pytest

from bench.tools.offline import trials
from bench.tools.offline.candidates import choose_meters
from reference import ALGORITHMS, Sampling
from reference.estimators import fit_sweep
from tests.bench.harness import STEP, command, write


def meter(text, cycle=32, frequency=50.0):
    return choose_meters([text], [], ALGORITHMS, Sampling(cycle, frequency))[0]


def table(folder, *arguments):
    assert command(folder, "characterize", *arguments, "--csv", "out.csv") == 0
    with (folder / "out.csv").open(encoding="utf-8") as file:
        return {
            row.pop("algorithm"): {key: float(cell or "nan") for key, cell in row.items()}
            for row in csv.DictReader(file)
        }


def fourier_gains(order, cycle):
    """Of the tone's two rotating halves: the Dirichlet kernel."""
    return [abs(np.sinc(off) / np.sinc(off / cycle)) for off in (order - 1, order + 1)]


@pytest.mark.parametrize(("cycle", "frequency"), [(32, 50), (48, 60)])
def test_full_cycle_fourier_against_its_closed_forms(tmp_path, cycle, frequency):
    rate = ("--samples-per-cycle", cycle, "--frequency", frequency)
    found = table(tmp_path, "fourier_full", *rate)["fourier_full"]
    assert found["window"] == cycle
    assert found["settling_time"] == pytest.approx(1 / frequency)
    assert found["noise_gain"] == pytest.approx(np.sqrt(2 / cycle))
    assert max(found["clean_error"], found["harmonic_error"]) < 1e-12
    for order in (0, 0.5, 1, 1.5, 2, 7):
        expected = sum(fourier_gains(order, cycle))
        assert found[f"gain_at_{order}"] == pytest.approx(expected, rel=2e-3, abs=1e-12)
    lowest = min(np.subtract(*fourier_gains(speed, cycle)) for speed in (0.98, 1.02))
    assert found["off_nominal_error"] == pytest.approx(1 - lowest, rel=0.01)
    leak = 0.02 * sum(fourier_gains(10.5, cycle))
    assert 0.9 * leak < found["interharmonic_error"] <= 1.001 * leak


@pytest.mark.parametrize(("tau", "percent"), [(0.01, 15.3), (0.04, 11.0), (0.1, 5.5)])
def test_the_error_from_a_decaying_dc(tau, percent):
    assert 100 * trials.dc_error(meter("fourier_full"), tau) == pytest.approx(percent, abs=0.05)
    assert trials.dc_error(meter("fourier_dc_compensated"), tau) < 1e-9


@pytest.mark.parametrize(
    ("name", "percent"),
    [
        ("two_point", 0),
        ("derivative", 3.41),
        ("mann_morrison", 4.51),
        ("prodar70", 4.51),
        ("prodar70:correct_gain=true", 0),
        ("half_cycle_integral", 2.30),
        ("half_cycle_difference", 3.41),
        ("rl_differential", 2.28),
    ],
)
def test_textbook_errors_on_a_clean_sine_at_12_samples_a_cycle(name, percent):
    assert 100 * trials.clean_error(meter(name, 12)) == pytest.approx(percent, abs=0.01)


def test_two_point_passes_noise_and_a_second_harmonic():
    two_point = meter("two_point")
    assert trials.noise_gain(two_point) == pytest.approx(1)
    assert trials.settling_time(two_point) == pytest.approx(9 / 1600)
    assert trials.harmonic_error(two_point) == pytest.approx(0.1 * np.sqrt(2), rel=0.01)


def test_filters_have_their_own_gains():
    difference, lowpass = meter("difference:lag=2"), meter("lowpass_iir:cutoff=150Hz")
    assert trials.response(difference, 3) == pytest.approx(2 * np.sin(6 * np.pi / 32))
    assert trials.noise_gain(difference) == pytest.approx(np.sqrt(2))
    assert trials.clean_error(difference) < 1e-12
    assert trials.response(lowpass, 3) == pytest.approx(np.sqrt(0.5), rel=1e-4)


def test_a_harmonic_estimator_is_measured_on_its_own_harmonic():
    second = meter("fourier_full:harmonic=2")
    assert max(trials.clean_error(second), trials.harmonic_error(second)) < 1e-12
    assert [trials.response(second, order) for order in (1, 2)] == pytest.approx([0, 1], abs=1e-12)


def test_the_line_equation_is_unharmed_by_what_harms_a_fourier_impedance(tmp_path):
    found = table(tmp_path, "impedance", "rl_differential", "--samples-per-cycle", 64)
    line, fourier = found["rl_differential"], found["impedance"]
    assert line["off_nominal_error"] == pytest.approx(0.0008 * 1.02**2, rel=0.02)
    assert fourier["off_nominal_error"] > 0.02
    assert fourier["dc_error"] == pytest.approx(1 - 1 / 1.11, rel=0.01)
    # A line's own decay solves the equation, so only the finite difference's error is left.
    for tau in (0.01, 0.04):
        assert trials.dc_error(meter("rl_differential", 256), tau) < 0.001


def test_the_short_window_trap(tmp_path, capsys):
    found = table(tmp_path, "least_squares:window=24", "least_squares", "--samples-per-cycle", 64)
    short, whole = found.values()
    assert max(short["clean_error"], short["harmonic_error"]) < 1e-7
    assert short["settling_time"] == pytest.approx(24 / 3200)
    # Liu, Xu and Zhang (2006), table 6: at one phase, a peak of 50 reads 138706 and -315918.
    assert short["interharmonic_error"] >= np.hypot(138706, 315918) / 50 - 1
    assert whole["interharmonic_error"] < 0.01
    printed = capsys.readouterr()
    assert "2 % at 525 Hz" in printed.out
    assert printed.err.count("warning") == printed.err.count("refuse this setting") == 1


def test_check_says_why_it_refuses_the_short_window(tmp_path, capsys):
    text = STEP.replace("fourier_full", "least_squares, window: 24").replace(": 32", ": 64")
    assert command(tmp_path, "check", write(tmp_path, text)) == 2
    message = capsys.readouterr().err
    gain = trials.noise_gain(meter("least_squares:window=24", 64))
    for part in ("case.yaml:11", f"noise gain of {round(gain, -3):.0f}", "float32", "Lengthen it"):
        assert part in message


def test_the_window_sweep_has_the_figures_of_liu_2006():
    fitted = meter("least_squares")
    sweep = fit_sweep(fitted.block.settings, fitted.chain.sampling)
    largest = [max(sweep[n].largest_sine, sweep[n].largest_cosine) for n in (12, 24, 32)]
    assert largest == pytest.approx([2.06504e6, 20.033, 0.393258], rel=1e-4)
    assert sweep[24].condition == pytest.approx(2.4291e9, rel=1e-4)


def test_the_usual_estimators_leave_out_one_that_cannot_work(tmp_path, capsys):
    found = table(tmp_path, "--samples-per-cycle", 24, "--set", "harmonics=3")
    assert {"fourier_full", "least_squares:harmonics=3"} < set(found)
    assert "walsh is left out: walsh needs a power of two" in capsys.readouterr().err


def test_an_own_setting_outranks_a_shared_one(tmp_path):
    found = table(
        tmp_path, "least_squares", "--set", "window=40", "Least_Squares:Window=36,dc=none"
    )
    assert [row["window"] for row in found.values()] == [40, 36]


def test_the_plot_has_every_panel_and_an_element_has_only_its_costs(tmp_path):
    blocks = ("least_squares:harmonics=2", "superimposed", "overcurrent:pickup=4A")
    found = table(tmp_path, *blocks, "--samples-per-cycle", 12, "--plot", "out.svg")
    assert found[blocks[2]]["window"] == 1
    assert np.isnan(found[blocks[2]]["noise_gain"])
    picture = (tmp_path / "out.svg").read_text(encoding="utf-8")
    for text in (*blocks, "Frequency response", "Settling", "largest coefficient", "condition"):
        assert text in picture


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fourier_ful"], "did you mean 'fourier_full'"),
        (["least_squares:windw=24"], "did you mean 'window'"),
        (["least_squares:24"], "must read like window=..."),
        (["least_squares:window=8"], "8 samples cannot determine 12 unknowns"),
        (["fourier_full", "--set", "window=24"], "unknown setting 'window'"),
        (["--set", "window=8"], "8 samples cannot determine 12 unknowns"),
        (["lowpass_iir"], "needs the setting 'cutoff'"),
        (["lowpass_iir:cutoff=0.1"], "at most 2048 are measured"),
        (["walsh", "--samples-per-cycle", "24"], "power of two"),
        (["--plot", "out.txt"], "must end in .png"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, capsys, arguments, message):
    assert command(tmp_path, "characterize", *arguments) == 2
    assert message in capsys.readouterr().err
