import numpy as np
import pytest

from reference import BlockError, Trace
from reference.elements.phase_selector import FAULTS
from tests.reference.elements.helpers import TURNS, angles, first, offset_fault, run, traces_of

ONSET = 12  # cycles: by then the selector has forgotten that the load appeared


def fault_phasors(name, zero_ratio=3.0):
    """Fault currents by symmetrical components, with Z1 = Z2 = 1 and phase A's voltage at 0°."""
    letters = name.removesuffix("G")
    if len(letters) == 3:
        special, sequences = 0, (0, 1, 0)
    elif len(letters) == 1:
        special, sequences = "ABC".index(letters), np.ones(3) / (2 + zero_ratio)
    else:
        special = next(n for n, phase in enumerate("ABC") if phase not in letters)
        share = zero_ratio / (1 + zero_ratio) if name.endswith("G") else 1.0
        sequences = np.array([share - 1, 1, -share]) / (1 + share)
    phases = sequences[0] + sequences[1] * TURNS + sequences[2] * TURNS.conj()
    return np.roll(phases, special) * TURNS[special]


def currents(cycle, name, degrees=0.0, x_over_r=12.0, cycles=ONSET + 8, zero_ratio=3.0):
    turned = angles(cycle, cycles) - 2 * np.pi * ONSET + 0.01
    faults = 10 * fault_phasors(name, zero_ratio) * np.exp(1j * np.radians(degrees))
    return {
        phase: (turn * np.exp(1j * turned)).real + offset_fault(turned, fault, x_over_r)
        for phase, turn, fault in zip("abc", TURNS, faults, strict=True)
    }


def test_the_superimposed_signal_is_the_change_for_one_cycle():
    wave = np.cos(angles(24, 6))
    change = 3 * np.sin(angles(24, 6)) * (np.arange(144) >= 72)
    one, two = (run("superimposed", 24, {"x": wave + change}, cycles=n)["y"] for n in (1, 2))
    assert one[48:] == pytest.approx(np.r_[change[48:96], np.zeros(48)], abs=1e-12)
    assert two[48:] == pytest.approx(np.r_[np.abs(change[48:120]), np.zeros(24)], abs=1e-12)


def test_off_nominal_the_two_cycle_form_leaves_the_square_of_the_one_cycle_error():
    x = {"x": np.cos(1.01 * angles(96, 60))}
    error = 2 * np.sin(np.pi * 0.01)
    for cycles in (1, 2):
        y = run("superimposed", 96, x, cycles=cycles)["y"][192:]
        assert np.abs(y).max() == pytest.approx(error**cycles, rel=0.01)


def test_the_start_needs_samples_running_and_is_deaf_to_common_mode():
    phases = currents(32, "AG", degrees=90)
    noise = np.random.default_rng(0).normal(0, 5, len(phases["a"]))
    phases["b"][5 * 32] += 20
    noisy = {name: x + noise for name, x in phases.items()}
    start = run("start_element", 32, noisy, pickup=0.5)["start"]
    assert first(start[3 * 32 :]) + 3 * 32 == ONSET * 32 + 3


def test_the_start_is_held():
    phases = {"a": np.zeros(200), "b": np.zeros(200), "c": 1.0 * (np.arange(200) >= 10)}
    start = run("start_element", 12, phases, pickup=0.5, count=1, hold=0.1)["start"]
    assert list(np.flatnonzero(start)) == list(range(10, 10 + 24 + 60))


@pytest.mark.parametrize("name", FAULTS[1:])
@pytest.mark.parametrize(
    ("cycle", "x_over_r", "zero_ratio"), [(12, 12, 3), (32, 2, 1), (64, 40, 6)]
)
def test_every_fault_is_named_within_a_cycle_and_kept(name, cycle, x_over_r, zero_ratio):
    for degrees in range(0, 360, 30):
        phases = currents(cycle, name, degrees, x_over_r, zero_ratio=zero_ratio)
        fault = traces_of("phase_selector", cycle, phases, pickup=0.3)["fault"]
        named = np.flatnonzero(fault.value[8 * cycle :]) + 8 * cycle
        assert ONSET * cycle < named[0] < (ONSET + 1) * cycle
        assert len(named) == 5 * cycle + 1
        assert set(fault.low[named]) == set(fault.high[named]) == {FAULTS.index(name)}


def test_a_change_during_the_hold_keeps_the_answer_and_a_later_one_is_named():
    phases = currents(32, "AG", degrees=90, cycles=ONSET + 16)
    for name, cycles in (("BC", 4), ("CG", 9)):
        later = currents(32, name, degrees=90, x_over_r=1, cycles=ONSET + 16)
        load = currents(32, name, cycles=1)
        for phase in "abc":
            phases[phase][cycles * 32 :] += (later[phase] - np.tile(load[phase], ONSET + 16))[
                : -cycles * 32
            ]
    fault = run("phase_selector", 32, phases, pickup=0.5)["fault"][ONSET * 32 :]
    assert [FAULTS[int(n)] for n in fault[1:][np.diff(fault) != 0]] == ["AG", "none", "CG", "none"]


def test_a_short_burst_starts_the_selector_and_names_nothing():
    phases = {phase: np.zeros(640) for phase in "abc"}
    phases["a"][100:104] = [1, -1, 1, -1]
    assert run("start_element", 64, phases, pickup=0.5)["start"].any()
    assert not run("phase_selector", 64, phases, pickup=0.5)["fault"].any()


def test_an_answer_that_rounding_could_change_is_not_judged_for_its_hold():
    phases = currents(32, "BC")
    bound = 50.0 * (np.arange(len(phases["a"])) == ONSET * 32 + 20)
    vague = {**phases, "a": Trace.within(phases["a"], bound)}
    fault = traces_of("phase_selector", 32, vague, pickup=0.3)["fault"]
    assert np.array_equal(np.isinf(fault.high)[8 * 32 :], fault.value[8 * 32 :] > 0)


@pytest.mark.parametrize("slip", [0.5, 1.0, 2.0])
def test_the_open_phase_detector_is_quiet_in_a_swing_and_finds_a_fault_in_it(slip):
    """Two sources slip against each other. The one off nominal leaves (2·sin(π·slip/2f))²."""
    turned = angles(32, 110)
    swing = 5 * (np.cos(turned) - np.cos((1 + slip / 50) * turned))
    outputs = run("open_phase_detector", 32, {"x": swing}, pickup=0.2)
    assert outputs["change"][32:].max() == pytest.approx(
        5 * (2 * np.sin(np.pi * slip / 100)) ** 2, rel=0.01
    )
    assert not outputs["trip"][32:].any()
    for onset in range(1000, 1800, 101):
        x = swing + offset_fault(turned - turned[onset], 5j, 12)
        assert 0 < first(run("open_phase_detector", 32, {"x": x}, pickup=0.2)["trip"][onset:]) <= 8


def test_the_open_phase_detector_trips_only_while_armed():
    x, armed = np.r_[np.zeros(20), np.ones(20)], 1.0 * (np.arange(40) >= 25)
    trip = run("open_phase_detector", 12, {"x": x, "armed": armed}, pickup=0.5)["trip"]
    assert list(np.flatnonzero(trip)) == list(range(25, 32))


@pytest.mark.parametrize("algorithm", ["open_phase_detector", "phase_selector"])
def test_half_cycles_need_an_even_count(algorithm):
    with pytest.raises(BlockError, match="multiple of 2"):
        run(algorithm, 25, {}, pickup=1.0)


@pytest.mark.parametrize(("wavelet", "moments"), [("db4", 4), ("d4", 2)])
def test_the_wavelet_is_orthonormal_and_blind_to_polynomials(wavelet, moments):
    taps = run("wavelet_detector", 32, {"x": np.eye(16)[0]}, wavelet=wavelet)["detail"]
    assert np.count_nonzero(taps) == 2 * moments
    assert np.correlate(taps, taps, "full")[15::2] == pytest.approx(np.eye(8)[0], abs=1e-12)
    for power in range(moments + 1):
        detail = run("wavelet_detector", 32, {"x": np.arange(16.0) ** power}, wavelet=wavelet)[
            "detail"
        ]
        assert (abs(detail[-1]) < 1e-9) == (power < moments)


@pytest.mark.parametrize(
    ("algorithm", "pickup"), [("wavelet_detector", 0.01), ("morphological_gradient", 0.3)]
)
def test_the_inception_detectors_start_at_a_break(algorithm, pickup):
    x = {"x": np.cos(angles(64, 4)) * np.where(np.arange(256) < 128, 1, 0.3)}
    assert first(run(algorithm, 64, x, pickup=pickup)["start"][16:]) + 16 in (128, 129)
    assert not run(algorithm, 64, x)["start"].any()


def test_the_gradient_is_the_range_of_the_element():
    x = np.random.default_rng(2).normal(size=50)
    gradient = run("morphological_gradient", 32, {"x": x}, length=5)["gradient"]
    assert gradient[4:] == pytest.approx([np.ptp(x[k : k + 5]) for k in range(46)])
