from itertools import pairwise

import numpy as np
import pytest

from tests.scenarios.models.helpers import FAULT_TYPES, PHASE_CURRENTS, build, grid, truth, wave


@pytest.mark.parametrize(
    ("model", "fault", "opening"),
    [
        ("line_fault", "{type: AG}", "trip: {at: 160 ms, poles: A, reclose_at: 161 ms}"),
        ("line_fault", "{type: BC}", "trip: {at: 162 ms, reclose_at: 163 ms}"),
        ("open_phase", "{type: AG}", "at: 160 ms, reclose_at: 161 ms"),
    ],
)
def test_poles_that_reclose_before_their_zero_never_opened(model, fault, opening):
    times = grid(0.09, 0.3, per_cycle=64)
    untripped = build("line_fault", f"fault: {fault}").sample(PHASE_CURRENTS, times)
    source = build(model, f"fault: {fault}, {opening}")
    for name, values in source.sample(PHASE_CURRENTS, times).items():
        assert values == pytest.approx(untripped[name], abs=1e-6)
    assert truth(source, "fault", 0.29) > 0


def test_a_fault_that_the_far_end_still_feeds_outlives_the_reclose():
    """The local current's next zero is near 110 ms, and that of a resistive far end near 115."""
    keys = "load: 0, remote: {r1: 30, x1: 1}, fault: {at: 0}, trip: {poles: A, at: 106 ms"
    times = grid(0.106, 0.12)
    local_zero = times[np.argmax(np.abs(wave(build("line_fault", keys + "}"), "ia", times)) < 1e-9)]
    burning = [
        truth(build("line_fault", f"{keys}, reclose_at: {local_zero + dead}}}"), "fault", 0.2)
        for dead in (0.001, 0.011)
    ]
    assert burning == [1, 0]


def random_keys(random):
    def time():
        return round(random.choice([0.04, 0.05, random.uniform(0.02, 0.09)]), 5)

    def fault(at):
        end = random.choice(["", "", "permanent: true", f"duration: {random.uniform(1e-4, 0.04)}"])
        place = random.choice(["behind: true", "location: 0", "location: 0.4", "location: 1"])
        kind, ohms = random.choice(FAULT_TYPES), random.choice([0, 5])
        return f"{{type: {kind}, at: {at}, {place}, resistance: {ohms}, {end}}}"

    first, second = sorted([time(), time()])
    trip, dead = time(), random.choice([0.001, 0.004, 0.009, 0.015, 0.06])
    poles = random.choice(["A", "BC", "ABC", "ABC"])
    return (
        f"fault: {fault(first)}, second_fault: {fault(second)},"
        f"trip: {{at: {trip}, poles: {poles}, reclose_at: {trip + dead}}},"
        f"line: {random.choice(['{}', '{xc1: 600}'])},"
        f"far_end: {random.choice(['source', 'load', 'unearthed_load', 'open'])}"
    )


def largest_current_broken(source):
    """On a live line. Arcs and far poles are no signals, so this reads the circuit's own stages."""
    dead = set(source._circuit.poles([0, 1, 2]))
    return max(
        (
            abs(before.response.values([branch], np.array([after.response.start]))[0, 0])
            for before, after in pairwise(source._stages)
            for branch in after.opened - before.opened
            if not dead <= before.opened
        ),
        default=0.0,
    )


def test_no_order_of_events_breaks_a_current():
    random = np.random.default_rng(2)
    for _ in range(40):
        keys = random_keys(random)
        assert largest_current_broken(build("line_fault", keys)) < 1e-4, keys


@pytest.mark.parametrize("line", ["{}", "{xc1: 600}"])
@pytest.mark.parametrize(
    ("first", "second", "poles"), [("AG", "AG", "A"), ("AG", "AG", "ABC"), ("BC", "ABC", "ABC")]
)
def test_a_dead_time_puts_out_every_passing_fault(first, second, poles, line):
    source = build(
        "line_fault",
        f"line: {line}, fault: {{type: {first}, at: 0.02, resistance: 1}},"
        f"second_fault: {{type: {second}, at: 0.03, location: 0.9}},"
        f"trip: {{at: 0.05, poles: {poles}, reclose_at: 0.15}}",
    )
    assert truth(source, "fault", 0.16) == 0
    assert truth(source, "ia.rms", 0.16) == pytest.approx(1, rel=1e-4)
    assert not source.warnings
