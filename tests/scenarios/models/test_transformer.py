import numpy as np
import pytest

from tests.scenarios.models.helpers import build, grid, phasor, true_phasor, truth, wave

OMEGA = 2 * np.pi * 50
FIRST_CYCLE = grid(0.04, 0.06, per_cycle=3600)


def second_harmonic(source, signal):
    return abs(phasor(source, signal, 0.04, order=2) / phasor(source, signal, 0.04))


def test_default_inrush_has_the_stated_figures():
    source = build("inrush")
    current = wave(source, "i1", FIRST_CYCLE) / np.sqrt(2)
    assert current.max() == pytest.approx(5.35, abs=0.015)
    assert 360 * np.mean(current < 0.003) == pytest.approx(141, abs=0.5)
    assert second_harmonic(source, "i1") == pytest.approx(0.25, abs=0.005)
    assert not wave(source, "i1", grid(-0.1, 0.04)).any()


@pytest.mark.parametrize(("angle", "residual"), [(0, 0.6), (60, 0.3), (180, -0.8), (90, 0)])
def test_lossless_inrush_follows_the_flux(angle, residual):
    keys = f"resistance: 0, magnetising: 0, rated: 5 A, angle: {angle}, residual_flux: {residual}"
    source, times = build("inrush", keys), grid(0.04, 0.3)
    closing = np.radians(angle)
    flux = residual + np.cos(closing) - np.cos(OMEGA * (times - 0.04) + closing)
    expected = 5 * np.sqrt(2) * (flux - np.clip(flux, -1.2, 1.2)) / 0.25
    assert wave(source, "i1", times) == pytest.approx(expected, abs=1e-9)
    assert source.truth("i1.flux", times) == pytest.approx(flux, abs=1e-9)


def test_each_cycle_loses_the_flux_that_the_resistance_takes():
    source = build("inrush", "resistance: 0.03")
    for start in (0.04, 0.2):
        area = 2 * np.pi * wave(source, "i1", grid(start, start + 0.02)).mean() / np.sqrt(2)
        lost = truth(source, "i1.flux", start) - truth(source, "i1.flux", start + 0.02)
        assert lost == pytest.approx(0.03 * area, rel=2e-3)


def test_one_delta_current_is_symmetrical():
    values = build("inrush", "phases: 3").sample(["iab", "ibc", "ica"], FIRST_CYCLE)
    assert values["ibc"].max() == pytest.approx(-values["ibc"].min(), rel=0.02)
    assert values["ibc"].max() > 1
    assert values["iab"].min() > -0.01 and values["ica"].max() < 0.01
    assert sum(values.values()) == pytest.approx(0, abs=1e-12)


def test_deep_inrush_has_little_second_harmonic_and_still_a_gap():
    source = build("inrush", "residual_flux: 0.8, knee: 1.1")
    assert second_harmonic(source, "i1") < 0.15
    assert np.mean(wave(source, "i1", FIRST_CYCLE) < 0.01) > 90 / 360


def switched_rl(rms, angle, elapsed):
    shift = np.radians(angle) - np.arctan(10)
    shape = np.sin(OMEGA * elapsed + shift) - np.sin(shift) * np.exp(-elapsed * OMEGA / 10)
    return np.sqrt(2) * rms * shape


def test_energising_onto_a_fault_adds_its_current_to_one_phase():
    times = grid(0.04, 0.2)
    healthy = build("inrush", "phases: 3").sample(["ia", "ib"], times)
    faulted = build("inrush", "phases: 3, fault: {rms: 4, phase: B}").sample(["ia", "ib"], times)
    assert faulted["ib"] - healthy["ib"] == pytest.approx(switched_rl(4, -120, times - 0.04))
    assert np.array_equal(faulted["ia"], healthy["ia"])


def test_an_internal_fault_is_the_differential_current():
    source = build("transformer_fault", "duration: 1, fault: {rms: 8, angle: 30, infeed: 25 %}")
    times = grid(0.0, 0.3)
    values = source.sample(["i1", "i2", "id"], times)
    expected = switched_rl(8, 30, times - 0.1) * (times >= 0.1)
    assert values["i1"] + values["i2"] == pytest.approx(expected, abs=1e-9)
    assert values["id"] == pytest.approx(expected, abs=1e-9)
    assert abs(phasor(source, "i2", 0.9) - phasor(source, "i2", 0.0)) == pytest.approx(2)
    assert true_phasor(source, "i1", 0.2) == pytest.approx(phasor(source, "i1", 0.9))


def test_a_through_fault_leaves_only_the_mismatch_and_clears_at_a_zero():
    source = build("transformer_fault", "mismatch: 5 %, fault: {type: through, duration: 63 ms}")
    values = source.sample(["i1", "id"], grid(0.0, 0.3))
    assert values["id"] == pytest.approx(-0.05 * values["i1"])
    assert np.abs(np.diff(values["i1"])).max() < 1.1 * np.sqrt(2) * 6 * 2 * np.pi / 512
    assert truth(source, "i1.rms", 0.16) > 5
    assert truth(source, "i1.rms", 0.185) == pytest.approx(1)
