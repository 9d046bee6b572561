import numpy as np
import pytest

from tests.scenarios.models.helpers import build, grid, phasor, truth, wave

OMEGA = 2 * np.pi * 50


def test_states_follow_their_equation():
    source = build(
        "states",
        "states: [{duration: 105 ms, ia: {rms: 1 A, angle: -20 deg}, ua: 60 V},"
        "{duration: 195 ms, IA: {rms: 10 A, angle: -170 deg, dc: 15 A, tau: 40 ms,"
        "harmonics: {3: 0.5 A, 2.5: {rms: 10 %, angle: 90}}}}]",
    )
    times = grid(-0.1, 0.4)
    turned, late = OMEGA * times, times > 0.105 - 1e-9
    first = np.cos(turned - np.radians(20))
    second = 10 * np.cos(turned - np.radians(170)) + 0.5 * np.cos(3 * turned) - np.sin(2.5 * turned)
    offset = 15 * np.exp(-(times - 0.105) / 0.04)
    expected = np.where(late, np.sqrt(2) * second + offset, np.sqrt(2) * first)
    assert wave(source, "ia", times) == pytest.approx(expected, abs=1e-9)
    assert wave(source, "ua", times) == pytest.approx(60 * np.sqrt(2) * np.cos(turned) * ~late)
    assert (source.duration, source.units) == (0.3, {"ia": "A", "ua": "V"})
    assert [truth(source, f"ia.{part}", 0.2) for part in ("rms", "angle")] == pytest.approx(
        [10, -170]
    )


def test_an_offset_in_the_first_state_is_held_before_time_zero():
    source = build("states", "states: [{duration: 1, ia: {dc: 2 A, tau: 1 ms}}]")
    assert wave(source, "ia", np.array([-5.0, 0.001])) == pytest.approx([2, 2 / np.e])


@pytest.mark.parametrize(
    ("steps", "levels"), [("", [2, 2.4, 3.2, 3.8, 4]), (", steps: 3", [2, 2, 3, 4, 4])]
)
def test_ramps(steps, levels):
    source = build("states", f"states: [{{duration: 1 s, ia: {{rms: 2, ramp_to: 4{steps}}}}}]")
    times = np.array([-1, 0.2, 0.6, 0.9, 2])
    assert source.truth("ia.rms", times) == pytest.approx(levels)
    assert wave(source, "ia", times) == pytest.approx(np.sqrt(2) * np.array(levels))


def test_units_come_from_the_scenario_the_name_or_the_value():
    keys = "states: [{duration: 1, input: 2 V, v1: 1, x: 3 kA, idle: {rms: 1, unit: V}}]"
    source = build("states", keys, units={"input": "V"})
    assert source.units == {"input": "V", "v1": "V", "x": "A", "idle": "V"}
    assert abs(phasor(source, "x", 0)) == pytest.approx(3000)


@pytest.mark.parametrize("written", ["2 A", "{rms: 2 A}"])
def test_a_signal_may_be_called_name(written):
    source = build("states", f"states: [{{duration: 20 ms, name: {written}}}]")
    assert wave(source, "name", np.zeros(1)) == pytest.approx([2 * np.sqrt(2)])
