"""What a breaker does with given trips, and a fault beyond the line's end."""

import numpy as np
import pytest

from scenarios.models import Order
from scenarios.parsing.errors import Invalid
from tests.scenarios.models.helpers import build, grid, phasor, true_phasor, truth, wave

THREE = "ia: 5 A, ib: {rms: 5 A, angle: -120}, ic: {rms: 5 A, angle: 120}, ua: 50 V"
STATES = f"states: [{{duration: 600 ms, {THREE}}}]"


def tripped(model, keys, breaker, *trips):
    orders = tuple(Order(time, pole) for time, poles in trips for pole in poles)
    return build(model, f"{keys}, breaker: {{time: 40 ms, {breaker}}}", orders=orders)


def peak(stimulus, signal, start, end):
    return np.abs(wave(stimulus, signal, grid(start, end))).max()


def test_each_pole_stops_at_its_own_first_zero_after_the_breakers_time():
    source = tripped("states", STATES, "trip: t", (0.101, "ABC"))
    # The contacts part at 141 ms. A cosine is zero at 5 ms, and B lags it by 6.67 ms.
    for signal, zero in {"ia": 0.145, "ib": 0.145 - 1 / 300, "ic": 0.145 + 1 / 300}.items():
        assert truth(source, f"{signal}.rms", zero - 1e-6) == pytest.approx(5)
        assert truth(source, f"{signal}.rms", zero + 1e-6) == 0
        assert peak(source, signal, zero - 1e-3, zero) > 2
        assert peak(source, signal, zero + 1e-6, 0.6) == 0
    assert abs(phasor(source, "ua", 0.2)) == pytest.approx(50)
    assert source.events == pytest.approx(
        {"state1": 0, "open": 0.141, "interrupt": 0.145 + 1 / 300}
    )


@pytest.mark.parametrize(("model", "keys"), [("states", STATES), ("line_fault", "duration: 0.6")])
def test_one_pole_opens_and_recloses_while_the_others_carry_on(model, keys):
    keys += ", harmonics: {5: 0.1 A}"
    source = tripped(model, keys, "trip: {A: t}, dead_time: 200 ms", (0.12, "A"))
    stop, close = source.events["interrupt"], source.events["reclose"]
    assert 0.16 <= stop < 0.175
    assert close == pytest.approx(stop + 0.2)
    assert peak(source, "ia", stop + 1e-6, close - 1e-4) == 0
    assert min(abs(phasor(source, signal, 0.3)) for signal in ("ib", "ic")) > 0.5
    assert phasor(source, "ia", 0.57) == pytest.approx(phasor(source, "ia", 0.01), rel=0.01)


def test_a_standing_fault_returns_and_the_last_trip_is_final():
    keys = "duration: 1 s, fault: {type: BC, permanent: true}"
    trips = [(time, "ABC") for time in (0.12, 0.35, 0.7)]
    source = tripped("line_fault", keys, "trip: t, dead_time: [100 ms, 200 ms]", *trips)
    events = source.events
    assert events["reclose2"] == pytest.approx(events["interrupt2"] + 0.2)
    for name in ("reclose", "reclose2"):
        again = true_phasor(source, "ib", events[name] + 0.01)
        assert again == pytest.approx(true_phasor(source, "ib", 0.11))
    assert "reclose3" not in events
    assert peak(source, "ib", events["interrupt3"], 1) < 1e-9


def test_poles_tripped_apart_put_out_a_fault_between_them():
    trips = (0.12, "B"), (0.125, "C")
    keys = "duration: 0.6, fault: {type: BCG}"
    source = tripped("line_fault", keys, "trip: {B: b, C: c}, dead_time: 0.1", *trips)
    assert truth(source, "ib.rms", 0.5) == pytest.approx(1, rel=1e-3)


def test_a_trip_in_the_dead_time_calls_off_the_reclose():
    keys = "duration: 0.6, fault: {type: AG, at: 0.1}"
    breaker = "trip: {A: a, ABC: t}, dead_time: [0.2, 0.1]"
    source = tripped("open_phase", keys, breaker, (0.12, "A"), (0.25, "ABC"))
    assert set(source.events) == {"fault", "open", "interrupt", "open2", "interrupt2"}
    assert peak(source, "ir", 0.31, 0.6) < 1e-9


def test_a_stuck_pole_carries_the_fault_on_and_nothing_recloses():
    breaker = "trip: t, fails: a, dead_time: 0.1"
    source = tripped("line_fault", "duration: 0.6", breaker, (0.12, "ABC"))
    assert set(source.events) == {"fault", "open"}
    assert truth(source, "ia.rms", 0.59) > 3
    assert peak(source, "ib", 0.18, 0.6) < 1e-9


def test_a_broken_conductor_is_cleared_by_the_poles():
    source = tripped("open_phase", "broken_at: 50 %", "trip: t", (0.15, "ABC"))
    assert peak(source, "ia", 0.11, 0.3) < 1e-9 < 1 < peak(source, "ib", 0.15, 0.19)
    assert peak(source, "ib", 0.201, 0.3) < 1e-9


def test_the_zero_is_found_in_scenario_time_on_a_ramp():
    keys = "frequency_ramp: {to: 45 Hz, at: 50 ms, duration: 200 ms}"
    source = tripped("line_fault", keys, "trip: t", (0.15, "A"))
    stop = source.events["interrupt"]
    assert 0 < abs(wave(source, "ia", np.array([stop - 1e-5]))[0]) < 0.05
    assert peak(source, "ia", stop + 1e-6, 0.3) < 1e-9


def test_a_transformer_recloses_onto_its_fault_with_no_jump():
    keys = "duration: 0.6, fault: {type: through}"
    source = tripped("transformer_fault", keys, "trip: t, dead_time: 105 ms", (0.12, "ABC"))
    stop, close = source.events["interrupt"], source.events["reclose"]
    assert peak(source, "i1", stop + 1e-6, close - 1e-4) == 0
    assert np.abs(np.diff(wave(source, "i1", grid(0.1, 0.6)))).max() < 0.15
    assert truth(source, "i2.rms", 0.2) == 0 < 5 < truth(source, "i2.rms", 0.5)
    assert truth(source, "id.rms", 0.5) == pytest.approx(0, abs=1e-9)


def test_an_inrush_stops_in_its_gap_and_the_core_keeps_its_flux():
    source = tripped("inrush", "at: 40 ms", "trip: t", (0.05, "ABC"))
    assert 0.09 < source.events["interrupt"] < 0.1
    assert peak(source, "i1", 0.1, 0.3) == 0
    assert truth(source, "i1.flux", 0.25) == pytest.approx(1.2, abs=0.01)


@pytest.mark.parametrize("far_end", ["source", "load"])
def test_a_fault_beyond_the_end_is_measured_at_its_distance(far_end):
    keys = f"far_end: {far_end}, fault: {{type: BC, location: 130 %}}"
    source = build("line_fault", keys)
    ub, uc, ib, ic = (true_phasor(source, name, 0.2) for name in ("ub", "uc", "ib", "ic"))
    assert (ub - uc) / (ib - ic) == pytest.approx(1.3 * (1 + 10j), rel=1e-4)
    assert truth(source, "x", 0.2) == pytest.approx(13)
    assert true_phasor(source, "ia", 0.05) == pytest.approx(np.exp(-1j * np.radians(20)), rel=1e-4)


def test_the_dead_time_does_not_put_out_a_fault_on_the_next_line():
    keys = "duration: 0.6, fault: {location: 110 %}"
    source = tripped("line_fault", keys, "trip: t, dead_time: 0.1", (0.12, "ABC"))
    assert truth(source, "ia.rms", 0.5) == pytest.approx(truth(source, "ia.rms", 0.11))


@pytest.mark.parametrize(
    ("model", "keys", "breaker", "words"),
    [
        ("line_fault", "trip: {at: 0.2}", "trip: t", "leave out 'trip'"),
        ("line_fault", "duration: 1", "trip: {D: t}", "poles are named"),
        ("line_fault", "duration: 1", "trip: {AB: t, BA: u}", "repeats"),
        ("line_fault", "duration: 1", "trip: t, fails: often", "poles are named"),
        ("line_fault", "far_end: open, fault: {location: 1.2}", "trip: t", "nothing lies beyond"),
        ("open_phase", "fault: {}, at: 0.2", "trip: t", "leave out 'at'"),
        ("inrush", "at: 0", "trip: t, dead_time: 1", "only once"),
        ("transformer_fault", "duration: 1", "trip: {A: t}", "no one pole"),
        ("states", "states: [{duration: 1, ua: 1}]", "trip: t", "no current"),
        ("states", "states: [{duration: 1, ia: 1}]", "trip: {B: t}", "no current in pole B"),
        ("states", "states: [{duration: 1, ia: 1, name: open}]", "trip: t", "rename"),
    ],
)
def test_a_breaker_that_cannot_do_what_it_says_is_refused(model, keys, breaker, words):
    with pytest.raises(Invalid, match=words):
        tripped(model, keys, breaker)
