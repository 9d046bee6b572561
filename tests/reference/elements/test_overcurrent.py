import numpy as np
import pytest

from reference import BlockError, Trace
from tests.reference.elements.helpers import first, run, traces_of

RATE = 600  # at 12 samples a cycle

# Seconds at 2, 5 and 10 times pickup, with a multiplier of 1: IEC 60255-151 and IEEE C37.112.
OPERATE_TIMES = {
    "iec_inverse": (10.029, 4.280, 2.971),
    "iec_very_inverse": (13.500, 3.375, 1.500),
    "iec_extremely_inverse": (26.667, 3.333, 0.808),
    "iec_long_time_inverse": (120.000, 30.000, 13.333),
    "ieee_moderately_inverse": (3.803, 1.688, 1.207),
    "ieee_very_inverse": (7.028, 1.308, 0.689),
    "ieee_extremely_inverse": (9.522, 1.297, 0.407),
}


def steps(*pairs):
    """A magnitude from pairs of level and seconds."""
    return {"x": np.concatenate([np.full(round(seconds * RATE), x) for x, seconds in pairs])}


@pytest.mark.parametrize("algorithm", ["overcurrent", "overvoltage"])
def test_it_picks_up_above_the_setting_and_drops_out_at_the_reset_ratio(algorithm):
    x = np.array([3.9, 4.0, 4.01, 3.9, 3.81, 3.79, 3.99, 4.1, 0.0])
    assert list(run(algorithm, 12, {"x": x}, pickup=4.0)["trip"]) == [0, 0, 1, 1, 1, 0, 0, 1, 0]


@pytest.mark.parametrize(("delay", "samples"), [(0.1, 60), (0.07, 42), (0.0701, 43), (0.0, 0)])
def test_a_definite_time_is_never_early_and_leaves_no_doubt(delay, samples):
    trip = traces_of("overcurrent", 12, steps((5, 0.2)), pickup=4.0, delay=delay)["trip"]
    assert first(trip.low) == first(trip.high) == samples


def test_a_dropout_restarts_the_definite_timer():
    outputs = run("overcurrent", 12, steps((5, 0.09), (0, 0.01), (5, 0.2)), pickup=4.0, delay=0.1)
    assert first(outputs["trip"]) == 0.2 * RATE


@pytest.mark.parametrize("curve", OPERATE_TIMES)
def test_inverse_curves_give_the_standard_times(curve):
    for multiple, seconds in zip((2, 5, 10), OPERATE_TIMES[curve], strict=True):
        x = steps((3.0 * multiple, seconds / 2 + 0.1))
        trip = run("overcurrent", 12, x, pickup=3.0, curve=curve, tms=0.5)["trip"]
        assert first(trip) / RATE == pytest.approx(seconds / 2, abs=1 / RATE + 3e-4)


def test_a_varying_current_is_integrated():
    """Half of the 13.5 s at twice pickup, then half of the 1.5 s at ten times."""
    trip = run("overcurrent", 12, steps((2, 6.75), (10, 1)), pickup=1.0, curve="iec_very_inverse")
    assert first(trip["trip"]) / RATE == pytest.approx(7.5, abs=2 / RATE)


def test_the_delay_is_an_inverse_curves_shortest_time():
    settings = {"pickup": 1.0, "curve": "iec_extremely_inverse", "delay": 0.05}
    assert first(run("overcurrent", 12, steps((500, 0.1)), **settings)["trip"]) == 0.05 * RATE


@pytest.mark.parametrize(
    ("curve", "given", "reset_time"),
    [
        ("ieee_moderately_inverse", 0.0, 4.85),
        ("ieee_very_inverse", 0.0, 21.6),
        ("ieee_extremely_inverse", 0.0, 29.1),
        ("iec_inverse", 9.0, 9.0),
    ],
)
def test_an_inverse_reset_runs_back_from_a_trip(curve, given, reset_time):
    settings = {"curve": curve, "tms": 0.1, "reset": "inverse", "reset_time": given}
    outputs = run("overcurrent", 12, steps((10, 1), (0.5, 4)), pickup=1.0, **settings)
    assert not outputs["trip"][RATE:].any()
    seconds = first(outputs["progress"][RATE:] == 0) / RATE
    assert seconds == pytest.approx(0.1 * reset_time / (1 - 0.5**2), abs=1.01 / RATE)


def test_an_instant_reset_forgets_and_the_hysteresis_band_holds():
    x = steps((10, 0.75), (0.97, 1), (0.5, 0.1))
    progress = run("overcurrent", 12, x, pickup=1.0, curve="iec_very_inverse")["progress"]
    assert progress[round(0.75 * RATE) : round(1.75 * RATE)] == pytest.approx(0.5)
    assert not progress[round(1.75 * RATE) :].any()


def test_doubt_at_the_threshold_lasts_only_until_the_input_settles_it():
    x = Trace.within(np.array([0.0, 4.0, 3.9, 5.0, 3.9, 0.0]), 1e-6)
    trip = traces_of("overcurrent", 12, {"x": x}, pickup=4.0)["trip"]
    assert list(trip.low) == [0, 0, 0, 1, 1, 0]
    assert list(trip.high) == [0, 1, 1, 1, 1, 0]


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"tms": 0.5}, "tms"),
        ({"reset": "inverse"}, "reset"),
        ({"curve": "iec_inverse", "reset": "inverse"}, "reset"),
        ({"curve": "iec_inverse", "reset_time": 3.0}, "reset_time"),
    ],
)
def test_a_setting_that_would_be_ignored_is_refused(settings, key):
    with pytest.raises(BlockError) as raised:
        run("overcurrent", 12, steps((1, 0.1)), pickup=1.0, **settings)
    assert raised.value.key == key


def test_one_open_conductor_trips_and_a_dead_line_does_not():
    """With Z0 = Z1 = Z2, an open phase leaves I1 = 2/3 and I2 = −1/3 of the load."""
    positive = np.repeat([1.0, 2 / 3, 0.01], 120) * np.exp(0.3j)
    negative = np.repeat([0.02, -1 / 3, 0.01], 120) * np.exp(0.3j)
    outputs = run("broken_conductor", 12, {"positive": positive, "negative": negative})
    assert outputs["unbalance"][120:240] == pytest.approx(0.5)
    assert list(np.flatnonzero(outputs["trip"])) == list(range(180, 240))
