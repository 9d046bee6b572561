"""Figures from the literature, worked out to more digits than the papers print.

Liu, Xu and Zhang, Relay, 2006: least squares with 5 harmonics at 50 Hz, tables 1 to 7.
Wang, Relay, 2000: recursive least squares.
Xu and Wu: noise in the first difference, on measuring the dead angle by least squares.
"""

import numpy as np
import pytest

from reference import Sampling
from reference.estimators import fit_figures, run_recursion
from tests.reference.estimators.helpers import configure, phasor, run

SIX_DIGITS = 1e-5

# (samples a cycle, dc): {window: (largest sine coefficient, largest cosine coefficient)}
LIU_COEFFICIENTS = {
    (32, "ramp"): {
        12: (641027, 2.06504e6), 16: (1356.59, 9595.17), 20: (166.574, 297.46),
        24: (20.033, 16.8455), 26: (6.46586, 3.64298), 28: (1.98234, 0.849182),
        30: (0.875966, 0.212939), 32: (0.393258, 0.100032), 34: (0.185532, 0.0895396),
    },
    (64, "ramp"): {
        16: (2.26184e7, 2.48724e7), 24: (38208.1, 100011), 32: (303.354, 2797.3),
        38: (106.811, 263.188), 44: (20.7494, 26.4264), 52: (3.51428, 2.34374),
        56: (1.42115, 0.646697), 60: (0.569176, 0.150765), 64: (0.22963, 0.0423805),
    },
    (32, "none"): {
        12: (327.856, 1029.99), 16: (3.96331, 24.4401), 20: (0.73233, 1.32037),
        24: (0.179148, 0.152241), 26: (0.100842, 0.118946), 28: (0.0791547, 0.118242),
        30: (0.0633785, 0.111169), 32: (0.0625, 0.0625), 34: (0.06283, 0.0632908),
    },
}  # fmt: skip

LIU_CONDITIONS = {
    (32, "ramp"): {
        14: 3.26938e16, 20: 5.56652e11, 24: 2.4291e9, 28: 2.02165e7, 32: 302270, 36: 45316.3,
        38: 33976.1,
    },
    (64, "ramp"): {
        16: 8.21753e21, 32: 8.06192e13, 44: 1.67113e10, 52: 1.42381e8, 60: 1.85213e6, 64: 279059,
        68: 78400.8,
    },
    (32, "none"): {
        12: 3.2677e8, 16: 253086, 20: 1352.42, 24: 22.1911, 26: 5.74939, 28: 4.9373, 30: 2.28533,
        32: 1, 34: 1.56243,
    },
}  # fmt: skip

# The fitted peak sine and cosine of the fundamental: clean, then with an interharmonic.
LIU_FITS = {
    (64, "ramp"): {
        16: (42.9569, 24.6342, -2.48639e6, 2.80694e6), 24: (42.8498, 24.7969, 138706, -315918),
        32: (42.8109, 24.9853, 185.747, -2001.36), 44: (42.8871, 25.2592, 18.2961, 13.5503),
        52: (43.0173, 25.3988, 30.9763, 18.6671), 56: (43.1001, 25.4475, 43.0093, 25.8011),
        60: (43.191, 25.4796, 41.7632, 25.2379), 64: (43.2867, 25.4944, 43.1189, 25.5351),
        72: (43.4876, 25.4859, 43.4043, 25.5162),
    },
    (32, "none"): {
        12: (43.3013, 25, 503.476, -847.979), 16: (43.3013, 25, 51.4164, 66.8814),
        20: (43.3013, 25, 45.2689, 28.7993), 24: (43.3013, 25, 43.419, 25.1275),
        26: (43.3013, 25, 43.3284, 25.0068), 28: (43.3013, 25, 43.2401, 25.1258),
        30: (43.3013, 25, 43.3121, 24.9466), 32: (43.3013, 25, 43.2971, 25.0016),
        36: (43.3013, 25, 43.2819, 24.9873),
    },
}  # fmt: skip

# The DC, then the peak cosine and sine of each harmonic.
WANG_BEFORE = (2, 12, 24, 6, 12, 4, 8, 3, 6, 2.5, 4.8)
WANG_AFTER = (9, 96, 192, 48, 96, 32, 64, 24, 48, 19.2, 38.4)


def each_window(table):
    rows = [(*key, *row) for key, windows in table.items() for row in windows.items()]
    return pytest.mark.parametrize(("cycle", "dc", "window", "expected"), rows)


def figures(cycle, dc, window):
    settings = configure("least_squares", cycle, window=window, dc=dc).settings
    return fit_figures(settings, Sampling(cycle, 50.0))


@each_window(LIU_COEFFICIENTS)
def test_liu_2006_largest_coefficients(cycle, dc, window, expected):
    found = figures(cycle, dc, window)
    assert (found.largest_sine, found.largest_cosine) == pytest.approx(expected, rel=SIX_DIGITS)


@each_window(LIU_CONDITIONS)
def test_liu_2006_condition_numbers(cycle, dc, window, expected):
    assert figures(cycle, dc, window).condition == pytest.approx(expected, rel=SIX_DIGITS)


@each_window(LIU_FITS)
def test_liu_2006_fitted_amplitudes(cycle, dc, window, expected):
    k = np.arange(window + 1)
    angle = 2 * np.pi * k / cycle
    clean = 50 * np.sin(angle + np.pi / 6)
    clean += sum(peak * np.sin(h * angle) for h, peak in enumerate((20, 10, 10, 5), start=2))
    if dc == "ramp":
        clean += 50 * np.exp(-25 * k / (50 * cycle))
    found = []
    for x in (clean, clean + np.sin(10.5 * angle + np.pi / 6)):
        peak = np.sqrt(2) * phasor(run("least_squares", x, cycle, window=window, dc=dc))[-1]
        found += [-peak.imag, peak.real]
    assert found == pytest.approx(expected, rel=SIX_DIGITS)


def wang_signal(amplitudes, count):
    angle = 2 * np.pi * np.arange(count) / 48
    waves = [wave(h * angle) for h in range(1, 6) for wave in (np.cos, np.sin)]
    return amplitudes[0] + np.array(amplitudes[1:]) @ waves


def wang_amplitudes(dc, phasors):
    peaks = np.sqrt(2) * np.conj(phasors)
    return [dc, *np.column_stack([peaks.real, peaks.imag]).ravel()]


@pytest.mark.parametrize("form", ["one_step", "two_step"])
def test_wang_2000_one_window_after_a_step(form):
    step, settings = 48, {"window": 24, "dc": "constant", "form": form}
    x = np.where(np.arange(72) < step, wang_signal(WANG_BEFORE, 72), wang_signal(WANG_AFTER, 72))
    batch = [run("recursive_least_squares", x, 48, harmonic=h, **settings) for h in range(1, 6)]
    resolved = configure("recursive_least_squares", 48, **settings).settings
    phasors, dc = run_recursion(x, resolved, Sampling(48, 50.0))
    for k, expected in ((step - 1, WANG_BEFORE), (step + 23, WANG_AFTER)):
        fitted = wang_amplitudes(batch[0]["dc"].value[k], [phasor(fit)[k] for fit in batch])
        assert fitted == pytest.approx(expected, rel=1e-9)
        assert wang_amplitudes(dc[k], phasors[:, k]) == pytest.approx(expected, abs=1e-3)


def test_wang_2000_multiplications():
    sampling = Sampling(48, 50.0)
    recursive = configure("recursive_least_squares", 48, window=26)
    assert recursive.algorithm.multiplications(recursive.settings, sampling) == 48
    # The batch form's 312 is for all 12 unknowns. The block works out 3, and turns the phasor.
    batch = configure("least_squares", 48, window=26)
    assert (batch.algorithm.multiplications(batch.settings, sampling) - 4) * 12 / 3 == 312


@pytest.mark.parametrize(
    ("cycle", "percent"),
    [(12, 7.06775), (24, 14.0146), (48, 27.9691), (64, 37.2805), (96, 55.9083)],
)
def test_xu_and_wu_noise_in_a_first_difference(cycle, percent):
    x = 164 * np.sin(2 * np.pi * (np.arange(2 * cycle) + 0.5) / cycle)
    largest = run("difference", x, cycle)["y"].value[1:].max()
    assert 100 * 6 / largest == pytest.approx(percent, rel=SIX_DIGITS)
