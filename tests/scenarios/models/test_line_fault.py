import numpy as np
import pytest

from tests.scenarios.models.helpers import (
    BUS_VOLTAGES,
    FAULT_TYPES,
    PHASE_CURRENTS,
    A,
    build,
    grid,
    phasor,
    true_phasor,
    truth,
    wave,
)

VOLTS = 100 / np.sqrt(3)
OMEGA = 2 * np.pi * 50
LOAD = np.exp(-1j * np.radians(20))
TO_PHASES = np.array([[1, 1, 1], [1, A**2, A], [1, A, A**2]])


def sequence_currents(kind, volts, z1, z0, ohms):
    """The textbook connections of the sequence networks, with phase A as the odd one out."""
    if kind == "ABC":
        return np.array([0, volts / (z1 + ohms), 0])
    if not kind.endswith("G"):
        return np.array([0, 1, -1]) * volts / (2 * z1 + ohms)
    earth = z0 + 3 * ohms
    if len(kind) == 2:
        return np.ones(3) * volts / (2 * z1 + earth)
    return np.array([-z1, z1 + earth, -earth]) * volts / (z1 * z1 + 2 * z1 * earth)


@pytest.mark.parametrize("kind", FAULT_TYPES)
@pytest.mark.parametrize(("place", "ohms"), [(0.3, 4.0), (1.0, 0.0), (0.0, 0.5)])
def test_fault_matches_symmetrical_components(kind, place, ohms):
    local = np.array([2 + 9j, 1 + 6j, 1 + 6j])
    line = np.array([7 + 32j, 1.5 + 10j, 1.5 + 10j])
    near, far = local + place * line, np.array([1 + 10j] * 3) + (1 - place) * line
    share = far / (near + far)
    z0, z1, _ = near * share
    letters = kind.removesuffix("G")
    odd = "ABC".index((set("ABC") - set(letters)).pop() if len(letters) == 2 else letters[0])
    before = (VOLTS - place * line[1] * LOAD) * A**-odd
    change = share * sequence_currents(kind, before, z1, z0, ohms)
    currents = LOAD * TO_PHASES[:, 1] + np.roll(TO_PHASES @ change, odd)
    voltages = VOLTS * TO_PHASES[:, 1] - np.roll(TO_PHASES @ (local * change), odd)

    source = build(
        "line_fault",
        "duration: 1 s, local: {r1: 1, x1: 6, r0: 2, x0: 9},"
        "line: {r1: 1.5, x1: 10, r0: 7, x0: 32},"
        f"fault: {{type: {kind}, location: {place}, resistance: {ohms}}}",
    )
    names = [*PHASE_CURRENTS, "ir", *BUS_VOLTAGES, "ur"]
    expected = [*currents, currents.sum(), *voltages, voltages.sum()]
    assert [phasor(source, name, 0.9) for name in names] == pytest.approx(expected, abs=2e-4)
    assert [true_phasor(source, name, 0.2) for name in names] == pytest.approx(expected, abs=2e-4)
    assert truth(source, "r", 0.2) + 1j * truth(source, "x", 0.2) == pytest.approx(place * line[1])
    assert source.truth("fault", np.array([0.099, 0.1])).tolist() == [
        0,
        FAULT_TYPES.index(kind) + 1,
    ]


@pytest.mark.parametrize("far_end", ["source", "load", "unearthed_load"])
@pytest.mark.parametrize("line", ["{}", "{xc1: 500}"])
def test_the_relay_sees_the_stated_load_from_before_time_zero(far_end, line):
    source = build("line_fault", f"far_end: {far_end}, line: {line}")
    for start in (-0.5, 0.07):
        assert phasor(source, "ua", start) == pytest.approx(VOLTS, rel=1e-5)
        assert phasor(source, "ib", start) == pytest.approx(LOAD * A**2, rel=1e-5)


@pytest.mark.parametrize(
    ("kind", "loop"), [("AG", 2 * (1.5 + 10j) + (5 + 20j) + 3), ("BC", 2 * (1.5 + 10j) + 1)]
)
def test_offset_decays_with_x_over_r(kind, loop):
    source = build(
        "line_fault",
        "far_end: open, local: {r1: 1, x1: 5}, line: {r1: 1, x1: 10, r0: 8, x0: 30},"
        f"fault: {{type: {kind}, angle: 0, resistance: 1}}",
    )
    tau = loop.imag / loop.real / OMEGA
    means = [wave(source, "i" + kind[0].lower(), grid(t, t + 0.02)).mean() for t in (0.1, 0.12)]
    assert 0.02 / np.log(means[0] / means[1]) == pytest.approx(tau, rel=1e-4)
    assert truth(source, "tau", 0.2) == pytest.approx(tau)


@pytest.mark.parametrize("angle", [0, 45, 84.2894, 200])
def test_inception_angle_gives_the_switched_rl_current(angle):
    source = build("line_fault", f"far_end: open, fault: {{type: CG, at: 33 ms, angle: {angle}}}")
    loop = (2 * (1 + 10j) + (2 + 20j)) / 3
    elapsed = grid(0, 0.1)
    shift = np.radians(angle) - np.angle(loop)
    shape = np.sin(OMEGA * elapsed + shift) - np.sin(shift) * np.exp(-elapsed * OMEGA / 10)
    expected = np.sqrt(2) * VOLTS / abs(loop) * shape
    assert wave(source, "ic", 0.033 + elapsed) == pytest.approx(expected, abs=1e-4)


def test_a_fault_behind_the_relay_draws_current_backwards():
    source = build("line_fault", "load: 0, fault: {type: ABC, behind: true}")
    assert true_phasor(source, "ia", 0.2) == pytest.approx(-VOLTS / (2 + 20j), rel=1e-5)


def test_source_impedance_as_a_ratio():
    source = build("line_fault", "far_end: open, local: {ratio: 4}, fault: {location: 1}")
    assert true_phasor(source, "ia", 0.2) == pytest.approx(3 * VOLTS / (25 + 250j), rel=1e-5)


def test_an_evolving_fault_ends_as_the_larger_one():
    evolving = build("line_fault", "duration: 1, second_fault: {type: BG, at: 150 ms}")
    direct = build("line_fault", "duration: 1, fault: {type: ABG}")
    assert evolving.truth("fault", np.array([0.05, 0.12, 0.16])).tolist() == [0, 1, 7]
    assert phasor(evolving, "ib", 0.9) == pytest.approx(phasor(direct, "ib", 0.9), rel=1e-5)


@pytest.mark.parametrize("kind", ["AG", "BC", "CAG", "ABC"])
def test_poles_clear_at_current_zeros(kind):
    source = build("line_fault", f"fault: {{type: {kind}, angle: 0}}, trip: {{at: 143 ms}}")
    times = grid(0.09, 0.3)
    for current in source.sample(PHASE_CURRENTS, times).values():
        last = np.flatnonzero(np.abs(current) > 1e-9)[-1]
        assert 0.143 <= times[last + 1] < 0.165
        assert len(set(np.sign(current[np.searchsorted(times, 0.143) : last + 1]))) == 1
        assert np.abs(np.diff(current)).max() < 1.2 * 2 * np.pi / 512 * 12  # no chopping
    assert truth(source, "fault", 0.2) == 0


@pytest.mark.parametrize("kind", ["AG", "BC", "CAG", "ABC"])
def test_load_returns_after_a_passing_fault(kind):
    source = build("line_fault", f"duration: 1, fault: {{type: {kind}, duration: 50 ms}}")
    assert truth(source, "fault", 0.149) > 0
    assert truth(source, "fault", 0.175) == 0
    assert phasor(source, "ia", 0.9) == pytest.approx(LOAD, abs=1e-4)


def test_ringing_has_the_frequency_of_the_lc_circuit():
    source = build(
        "line_fault", "far_end: open, line: {xc1: 500}, fault: {type: ABC, angle: 90, location: 1}"
    )
    spectrum = np.abs(np.fft.rfft(wave(source, "ua", grid(0.1, 0.3))))
    parallel = 5 * 10 / (5 + 10)
    assert 5 * (40 + np.argmax(spectrum[40:])) == pytest.approx(
        50 * (1000 / parallel) ** 0.5, abs=5
    )


def test_off_nominal_frequency_scales_the_reactance():
    source = build("line_fault", "duration: 1, frequency: 48 Hz, fault: {type: ABC}")
    seen = phasor(source, "ua", 0.9, 48) / phasor(source, "ia", 0.9, 48)
    assert seen == pytest.approx(0.5 + 5j * 48 / 50, rel=1e-5)
    assert phasor(source, "ia", 0.0, 48) == pytest.approx(LOAD, rel=1e-5)


def test_random_systems_keep_their_currents_finite_and_unbroken():
    random = np.random.default_rng(1)
    times = grid(-0.02, 0.2)
    for _ in range(60):

        def fault(at):
            place = random.choice([0, 0.5, 1, random.random()])
            ohms = random.choice([0, 1, 1e5])
            kind = random.choice(FAULT_TYPES)
            return f"{{type: {kind}, at: {at}, location: {place}, resistance: {ohms}}}"

        keys = (
            f"fault: {fault(0.02)}, second_fault: {fault(0.07)},"
            f"trip: {{at: 0.05, poles: {random.choice(['A', 'BC', 'ABC'])}, reclose_at: 0.15}},"
            f"line: {random.choice(['{}', '{xc1: 600}'])},"
            f"far_end: {random.choice(['source', 'load', 'unearthed_load', 'open'])}"
        )
        source = build("line_fault", keys)
        values = source.sample(list(source.units), times)
        assert all(np.abs(each).max() < 600 for each in values.values()), keys
        # No inductor current can rise faster than a few times the EMF over the source's L.
        steepest = 4 * np.sqrt(2) * VOLTS / 5 * 2 * np.pi / 512
        assert all(np.abs(np.diff(values[n])).max() < steepest for n in PHASE_CURRENTS), keys
