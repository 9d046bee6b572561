import numpy as np
import pytest

from reference import BlockError
from tests.reference.elements.helpers import angles, first, offset_fault, run

DIFFERENTIAL = "transformer_differential"


def inrush(cycle, gap, cycles=8):
    """Cosine caps with `gap` degrees between them, after a quiet cycle."""
    turned = angles(cycle, cycles)
    return 4 * np.maximum(np.cos(np.radians(gap / 2)) - np.cos(turned), 0) * (turned > 2 * np.pi)


def with_noise(x, seed):
    return x + 0.067 * x.max() * np.random.default_rng(seed).uniform(-0.5, 0.5, len(x))


def with_reverse_current(x):
    """Each pulse ends below zero, and returns across the gap at 0.3 of its steepest slope."""
    gap = x == 0
    recovery = 0.3 * np.diff(x).max()
    return x + np.cumsum(np.where(gap, recovery, -recovery * gap.sum() / (~gap).sum()))


@pytest.mark.parametrize("method", ["least_squares", "difference", "lowpass"])
def test_a_sine_has_twice_the_arcsine_of_the_threshold(method):
    for threshold in (0.2, 0.5):
        outputs = run(
            "dead_angle", 720, {"x": np.sin(angles(720, 3))}, method=method, threshold=threshold
        )
        assert outputs["angle"][1440:] == pytest.approx(
            2 * np.degrees(np.arcsin(threshold)), abs=0.51
        )
        assert outputs["level"][1440:] == pytest.approx(threshold * 2 * np.pi * 50, rel=0.02)


def test_the_longest_run_on_a_ring_is_found_at_every_sample():
    x = np.cumsum(np.random.default_rng(1).choice([0.0, 0.0, 0.0, 1.0], 300))
    dead = np.diff(x, prepend=np.zeros(12)) == 0
    rings = ["".join("x" if d else " " for d in dead[k : k + 12]) * 2 for k in range(300)]
    expected = [30 * min(max(map(len, ring.split()), default=0), 12) for ring in rings]
    assert list(run("dead_angle", 12, {"x": x}, method="difference")["angle"]) == expected


def test_noise_hides_the_gap_from_a_difference_and_not_from_least_squares():
    x = with_noise(inrush(64, 141, 40), 0)
    plain, fitted, filtered = (
        run("dead_angle", 64, {"x": x}, method=method)["angle"][192:]
        for method in ("difference", "least_squares", "lowpass")
    )
    assert plain.mean() == pytest.approx(32, abs=6)
    # The gap holds 25 samples, and a seven-point fit sees each edge up to two samples early.
    assert 21 <= round(fitted.min() / 5.625) <= round(fitted.max() / 5.625) <= 25
    assert filtered.min() > 100


@pytest.mark.parametrize(
    ("cycle", "percent"),
    [(12, 7.06775), (24, 14.0146), (48, 27.9691), (64, 37.2805), (96, 55.9083)],
)
def test_noise_against_the_first_difference_as_xu_and_wu_tabulate_it(cycle, percent):
    """Six codes of noise on a sine of 164 codes, whose zeros lie midway between samples."""
    x = 164 * np.sin(angles(cycle, 3) + np.pi / cycle)
    level = run("dead_angle", cycle, {"x": x}, method="difference")["level"][-1]
    assert 100 * 6 / (level / 0.2 / (50 * cycle)) == pytest.approx(percent, rel=1e-5)


def test_the_second_derivative_sees_the_gap_under_a_reverse_current():
    x = {"x": with_reverse_current(inrush(64, 141)[64:])}
    assert run("dead_angle", 64, x)["angle"][192:].max() < 60
    assert run("dead_angle", 64, x, reverse_current=True)["angle"][192:].min() > 90
    sine = {"x": np.sin(angles(64, 3))}
    assert run("dead_angle", 64, sine, reverse_current=True)["angle"][128:].max() < 30


@pytest.mark.parametrize("cycle", [32, 48, 64, 96])
@pytest.mark.parametrize("gap", [100, 141, 240])
def test_the_dead_angle_restrains_inrush_from_its_first_sample(cycle, gap):
    clean = inrush(cycle, gap)
    for x in (clean, -clean, with_noise(clean, 1), with_noise(clean, 2)):
        outputs = run(DIFFERENTIAL, cycle, {"i1": x}, pickup=0.2, restraint="dead_angle")
        assert outputs["inrush"][3 * cycle :].all()
        assert not outputs["trip"].any()


@pytest.mark.parametrize(
    ("conduction", "percent"), [(60, 92.0), (90, 82.6), (120, 70.5), (180, 42.4), (240, 17.1)]
)
def test_the_second_harmonic_of_cosine_caps(conduction, percent):
    outputs = run(DIFFERENTIAL, 360, {"i1": inrush(360, 360 - conduction, 4)}, pickup=0.02)
    assert 100 * outputs["second_harmonic"][-1] == pytest.approx(percent, abs=0.06)
    assert not outputs["trip"].any()


def test_deep_inrush_defeats_the_second_harmonic_and_not_the_dead_angle():
    x = {"i1": inrush(64, 95)}
    assert run(DIFFERENTIAL, 64, x, pickup=0.3)["trip"][-1]
    assert not run(DIFFERENTIAL, 64, x, pickup=0.3, restraint="dead_angle")["trip"].any()


@pytest.mark.parametrize("cycle", [12, 32, 96])
@pytest.mark.parametrize("restraint", ["second_harmonic", "dead_angle", "none"])
def test_an_internal_fault_trips_within_35_ms_whatever_its_offset(cycle, restraint):
    turned = angles(cycle, 5) - 2 * np.pi
    for x_over_r in (3, 12, 40):
        for degrees in range(0, 180, 30):
            x = offset_fault(turned, 7 * np.exp(1j * np.radians(degrees)), x_over_r)
            trip = run(DIFFERENTIAL, cycle, {"i1": x}, pickup=0.3, restraint=restraint)["trip"]
            assert cycle <= first(trip) <= cycle + 1.75 * cycle
            assert trip[3 * cycle :].all()


@pytest.mark.parametrize(("outflow", "trips"), [(0.73, True), (0.75, False)])
def test_the_slope_holds_a_through_current(outflow, trips):
    """(1 − m)/((1 + m)/2) is the slope of 30 % at m = 0.739."""
    i1 = 10 * np.sqrt(2) * np.cos(angles(32, 3))
    outputs = run(DIFFERENTIAL, 32, {"i1": i1, "i2": -outflow * i1}, pickup=0.3)
    assert outputs["operate"][-1] == pytest.approx(10 * (1 - outflow))
    assert outputs["bias"][-1] == pytest.approx(5 * (1 + outflow))
    assert outputs["trip"][-1] == trips


@pytest.mark.parametrize(("bias", "needed"), [(0.5, 0.3), (3, 0.75), (4, 1), (5, 1.8), (20, 13.8)])
def test_the_second_slope_carries_on_from_the_knee(bias, needed):
    """25 % up to 4 A of bias, and 80 % of what lies beyond."""
    wave = np.sqrt(2) * np.cos(angles(32, 3))
    slopes = {"pickup": 0.3, "slope": 0.25, "knee": 4.0, "second_slope": 0.8}
    for operate in (0.999 * needed, 1.001 * needed):
        currents = {"i1": (bias + operate / 2) * wave, "i2": -(bias - operate / 2) * wave}
        trip = run("dual_slope_differential", 32, currents, **slopes)["trip"]
        assert trip[-1] == (operate > needed)


def test_another_phase_can_block_all_but_the_high_set():
    others = run(DIFFERENTIAL, 32, {"i1": inrush(32, 141)}, pickup=0.3)["inrush"]
    inputs = {"i1": np.sqrt(2) * np.cos(angles(32, 8)), "block": others}
    assert run(DIFFERENTIAL, 32, {"i1": inputs["i1"]}, pickup=0.3)["trip"][-1]
    assert not run(DIFFERENTIAL, 32, inputs, pickup=0.3, high_set=1.1)["trip"][64:].any()
    assert run(DIFFERENTIAL, 32, inputs, pickup=0.3, high_set=0.9)["trip"][32:].all()


@pytest.mark.parametrize(
    ("cycle", "settings", "key"),
    [
        (12, {"restraint": "dead_angle", "method": "lowpass"}, "method"),
        (32, {"restraint": "dead_angle", "points": 7}, "points"),
        (32, {"high_set": 0.5}, "high_set"),
    ],
)
def test_settings_that_cannot_work_are_refused(cycle, settings, key):
    with pytest.raises(BlockError) as raised:
        run(DIFFERENTIAL, cycle, {"i1": np.zeros(5)}, pickup=1.0, **settings)
    assert raised.value.key == key
