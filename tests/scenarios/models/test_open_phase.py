import numpy as np
import pytest

from tests.scenarios.models.helpers import A, build, grid, phasor, true_phasor, truth, wave

VOLTS = 100 / np.sqrt(3)
LOAD = np.exp(-1j * np.radians(20))
Z1, Z0 = 2.5 + 25j, 4.5 + 45j  # of both sources and the line


def test_one_open_pole_matches_symmetrical_components():
    source = build("open_phase", "duration: 1")
    positive = LOAD * Z1 / (Z1 + Z1 * Z0 / (Z1 + Z0))
    negative, zero = -positive * Z0 / (Z1 + Z0), -positive * Z1 / (Z1 + Z0)
    assert phasor(source, "ib", 0.9) == pytest.approx(zero + A**2 * positive + A * negative, 1e-5)
    assert phasor(source, "ir", 0.9) == pytest.approx(3 * zero, rel=1e-5)


def test_the_pole_opens_at_the_next_current_zero():
    times = grid(0.0, 0.3)
    zero = 0.1 + 110 / 360 * 0.02
    expected = np.sqrt(2) * np.cos(2 * np.pi * 50 * times - np.radians(20)) * (times < zero)
    assert wave(build("open_phase"), "ia", times) == pytest.approx(expected, abs=1e-5)


def test_the_healthy_difference_does_not_notice_the_opening():
    times = grid(0.0, 0.3)
    values = build("open_phase", "pole: B").sample(["ic", "ia"], times)
    expected = np.sqrt(2) * (LOAD * (A - 1) * np.exp(2j * np.pi * 50 * times)).real
    assert values["ic"] - values["ia"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("keys", "faults"),
    [
        ("fault: {type: BG, at: 40 ms}, reclose_at: 250 ms", [0, 2, 0, 0]),
        ("fault: {type: BG, at: 40 ms, permanent: true}, reclose_at: 250 ms", [0, 2, 0, 2]),
        ("fault: {type: BG, at: 40 ms}, second_fault: {type: CA, at: 250 ms}", [0, 2, 0, 6]),
    ],
)
def test_single_pole_sequence(keys, faults):
    source = build("open_phase", keys)
    assert source.truth("fault", np.array([0.03, 0.09, 0.2, 0.26])).tolist() == faults
    assert np.abs(wave(source, "ib", grid(0.12, 0.25))).max() < 1e-9
    largest = max(abs(phasor(source, name, 0.9)) for name in ("ia", "ib", "ic"))
    assert largest > 3 if faults[-1] else largest == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("amplitude", [None, 70])
def test_swing_matches_the_integrated_loop(amplitude):
    extra = f", amplitude: {amplitude}" if amplitude else ""
    source = build("open_phase", f"duration: 1, swing: {{frequency: 2 Hz{extra}}}")
    times = grid(0.0, 0.7, per_cycle=2048)
    turned = 2 * np.pi * 2 * np.maximum(times - 0.1, 0)
    lag = np.radians(amplitude) * np.sin(turned) if amplitude else turned
    local, remote = VOLTS + (0.5 + 5j) * LOAD, VOLTS - (2 + 20j) * LOAD
    carrier = np.sqrt(2) * (A**2 - A) * np.exp(2j * np.pi * 50 * times)
    emf = ((local - remote * np.exp(-1j * lag)) * carrier).real
    values = source.sample(["ib", "ic"], times)
    current = values["ib"] - values["ic"]
    drop = Z1.real * current + Z1.imag / (2 * np.pi * 50) * np.gradient(current, times)
    assert drop[1:-1] == pytest.approx(emf[1:-1], abs=0.02)
    late = times > 0.4
    envelope = source.truth("ib.rms", times) * np.exp(
        1j * np.radians(source.truth("ib.angle", times))
    )
    rebuilt = np.sqrt(2) * (envelope * np.exp(2j * np.pi * 50 * times)).real
    assert rebuilt[late] == pytest.approx(values["ib"][late], abs=1e-4)


def test_a_broken_conductor_displaces_an_unearthed_neutral():
    source = build("open_phase", "broken_at: 40 %, far_end: unearthed_load")
    currents = np.array([phasor(source, name, 0.25) for name in ("ia", "ib", "ic")])
    assert currents @ [1, A, A**2] / 3 == pytest.approx(LOAD / 2, rel=1e-4)
    assert currents @ [1, A**2, A] / 3 == pytest.approx(-LOAD / 2, rel=1e-4)
    assert truth(source, "un.rms", 0.05) < 1e-6
    emf = VOLTS + (0.5 + 5j) * LOAD
    assert phasor(source, "un", 0.25) == pytest.approx(-emf / 2, rel=1e-4)
    assert true_phasor(source, "un", 0.25) == pytest.approx(-emf / 2, rel=1e-4)
