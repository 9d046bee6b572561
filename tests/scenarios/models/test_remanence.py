import numpy as np
import pytest

from tests.scenarios.models.helpers import build, grid, wave

OMEGA = 2 * np.pi * 50


@pytest.mark.parametrize("slope", [2, 10, 22, 100])
@pytest.mark.parametrize("remanence", [-1, -0.8, 0.3, 0.9, 1])
def test_remanence_makes_no_current_in_a_dead_ct(remanence, slope):
    keys = f"states: [{{duration: 0.02, ia: 0}}, {{duration: 0.04}}], ct: {{slope: {slope},"
    source = build("states", f"{keys} remanence: {remanence}}}")
    assert np.abs(wave(source, "ia", grid(-0.02, 0.06))).max() < 1e-9


@pytest.mark.parametrize("burden_x", [0, 2])
@pytest.mark.parametrize("remanence", [-1, -0.85, 0.75, 0.9, 1])
def test_remanence_makes_no_differential_current_under_load(remanence, burden_x):
    ct = f"{{signals: i2, saturation_voltage: 100, burden_x: {burden_x}, remanence: {remanence}}}"
    source = build("transformer_fault", f"fault: {{type: through, rms: 0, at: 0.02}}, ct: {ct}")
    assert np.abs(wave(source, "id", grid(0, 0.08))).max() < 1e-3


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("remanence", [-0.9, 0, 0.5, 0.8, 0.9])
def test_the_time_to_saturate_follows_the_flux_that_is_left(remanence, sign):
    """A fully offset current into a resistance builds the flux ω·τ·(1 − e^(−t/τ)) − sin ωt."""
    rms, volts, tau = 50, 800, 0.1
    fault = f"{{rms: {rms}, angle: {90 + 90 * sign}, dc: {sign * rms * 2**0.5}, tau: {tau}}}"
    states = f"states: [{{duration: 0.02}}, {{duration: 0.04, ia: {fault}}}]"
    ct = f"saturation_voltage: {volts}, burden_x: 0, slope: 100, remanence: {sign * remanence}"
    elapsed = grid(0, 0.04, per_cycle=2048)
    built = OMEGA * tau * (1 - np.exp(-elapsed / tau)) - np.sin(OMEGA * elapsed)
    flux = remanence + 4 * rms / volts * built
    ideal = wave(build("states", states), "ia", 0.02 + elapsed)
    taken = sign * (ideal - wave(build("states", f"{states}, ct: {{{ct}}}"), "ia", 0.02 + elapsed))
    # At this slope the core takes 2 A at 97.2 % of the saturation flux.
    assert elapsed[np.argmax(taken > 2)] == pytest.approx(
        elapsed[np.argmax(flux > 0.972)], abs=5e-5
    )


def test_a_load_that_saturates_the_ct_leaves_no_remanence():
    keys = "states: [{duration: 0.04, ia: 16 A}], ct: {saturation_voltage: 100, remanence: "
    times = grid(0, 0.04)
    with_it, without = (wave(build("states", f"{keys}{r}}}"), "ia", times) for r in (0.9, 0))
    assert with_it == pytest.approx(without, abs=1e-9)


def test_a_soft_core_takes_its_current_before_the_event_too():
    """It draws 10 A·(1/2)^5 at half its saturation voltage, which 0.1 Ω holds to a sine."""
    states = "states: [{duration: 0.04, ia: 500 A}, {duration: 0.02, ia: 500 A}]"
    ct = "ct: {saturation_voltage: 100, slope: 5, burden_r: 0.1, burden_x: 0}"
    times = grid(0, 0.04)
    ideal, real = (wave(build("states", keys), "ia", times) for keys in (states, f"{states}, {ct}"))
    assert np.sqrt(np.mean((ideal - real) ** 2)) == pytest.approx(10 / 32, rel=0.02)
