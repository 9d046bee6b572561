import math

import pytest

from tests.bench.harness import BALANCED, STEP_TRIPS, check, layers, play, play_on, virtual_bench

PERFECT = {"gain": 0, "offset": 0, "skew": 0, "clock": 0, "cutoff": 0, "nonlinearity": 0}
QUIET = {"noise": 0.7, "hum": 0, "crosstalk": 0, "spikes": 0, "jitter": 0, "generator_clock": 0}


def faulty(folder, scenario, *faults, **simulate):
    return play(folder, scenario, simulate={"faults": faults, **simulate})


@pytest.mark.parametrize("scenario", [BALANCED, STEP_TRIPS], ids=["balanced", "step"])
@pytest.mark.parametrize(
    ("fault", "name", "words"),
    [
        ({"gain": 1.03}, "ia.gain", "gain"),
        ({"gain": 0.97}, "ia.gain", "gain"),
        ({"gain": 0.5}, "ia.gain", "gain"),
        ({"gain": -1}, "ia.wiring", "inverted"),
        ({"wire": 0}, "ia.wiring", "input"),
        ({"gain": 0}, "ia.wiring", "input"),
        ({"gain": 1.3}, "ia.clipping", "clips"),
        ({"clip": 2.6}, "ia.clipping", "clips"),
        ({"offset": 0.03}, "ia.offset", "offset"),
        ({"noise": 8}, "ia.noise", "noisy"),
        ({"stuck_bit": 0}, "ia.stuck_bits", "bit 0"),
        ({"stuck_bit": 2}, "ia.stuck_bits", "bit 2"),
    ],
    ids=str,
)
def test_a_fault_of_one_input_is_named(tmp_path, scenario, fault, name, words):
    case = faulty(tmp_path, scenario, {"input": 1, **fault})
    assert layers(case) == ["pass", "fail", "pass", "skip"]
    assert case.verdict == "fail"
    assert case.first_problem.name == name
    assert words in case.first_problem.message


@pytest.mark.parametrize(
    ("wires", "message"),
    [
        ((2, 1, 3), "input 1 carries ib, not ia"),
        ((1, 3, 2), "input 2 carries ic, not ib"),
        ((2, 3, 1), "input 1 carries ib, not ia"),
        ((3, 1, 2), "input 1 carries ic, not ia"),
        ((1, 1, 3), "input 2 carries ia, not ib"),
    ],
)
def test_swapped_and_rotated_phases_are_named(tmp_path, wires, message):
    case = faulty(tmp_path, BALANCED, *({"input": n, "wire": w} for n, w in enumerate(wires, 1)))
    assert layers(case) == ["pass", "fail", "pass", "skip"]
    assert case.first_problem.message == message


def test_three_inverted_phases_are_not_taken_for_half_a_cycle_of_delay(tmp_path):
    case = faulty(tmp_path, BALANCED, *({"input": n, "gain": -1} for n in (1, 2, 3)))
    assert case.first_problem.message == "input 1 is inverted"


def test_a_dead_input_is_found_although_its_signal_is_zero(tmp_path):
    scenario = BALANCED.replace("ic: {rms: 1 A", "ic: {rms: 0 A").split("expect")[0]
    assert play(tmp_path, scenario).verdict == "pass"
    case = faulty(tmp_path, scenario, {"input": 3, "gain": 0})
    assert case.first_problem.name == "ic.wiring"


@pytest.mark.parametrize("skew", [40e-6, -200e-6, 20e-3])
def test_a_late_wire_fails(tmp_path, skew):
    case = faulty(tmp_path, BALANCED, {"input": 2, "skew": skew})
    assert case.first_problem.name in ("ib.skew", "ib.wiring")


@pytest.mark.parametrize("error", [500e-6, -500e-6, 0.005])
def test_a_wrong_clock_fails(tmp_path, error):
    case = faulty(
        tmp_path, BALANCED, clock_error=error, tolerances=PERFECT | {"trigger_delay": 0.01}
    )
    assert case.first_problem.name == "clock"
    assert case.first_problem.value == pytest.approx(error, abs=10e-6)


def test_a_board_at_half_speed_fails(tmp_path):
    assert layers(faulty(tmp_path, BALANCED, clock_error=-0.5))[1:] == ["fail", "pass", "skip"]


def test_the_fit_returns_the_errors_that_were_put_in(tmp_path):
    fault = {"input": 2, "gain": 1.004, "offset": -0.003, "skew": 7e-6}
    case = faulty(tmp_path, BALANCED, fault, clock_error=80e-6, tolerances=PERFECT | QUIET)
    assert case.verdict == "pass"
    for name, true in [
        ("ib.gain", 0.004),
        ("ib.offset", -0.003),
        ("ib.skew", 7e-6),
        ("clock", 80e-6),
    ]:
        measured = check(case, "analog", name)
        assert abs(measured.value - true) < 4 * measured.uncertainty < abs(true) / 2


def test_what_a_small_noisy_signal_cannot_show_is_not_measured(tmp_path):
    case = play(tmp_path, STEP_TRIPS, limits={"clock": "1 ppm"}, simulate={"tolerances": PERFECT})
    clock = check(case, "analog", "clock")
    assert (clock.verdict, clock.value) == ("skip", None)
    assert "not measured" in clock.message


def test_the_known_filter_delays_the_relay_and_is_no_analog_fault(tmp_path):
    lag = math.degrees(math.atan(50 / 400))
    scenario = BALANCED.split("expect")[0]
    scenario += f"expect:\n  - {{output: a.angle, near: {-lag}, within: 0.1 deg}}\n"
    case = play(
        tmp_path, scenario, front_end={"cutoff": "400 Hz"}, simulate={"tolerances": PERFECT}
    )
    assert layers(case) == ["pass"] * 4


@pytest.mark.parametrize("seed", range(50))
def test_a_healthy_bench_passes(tmp_path, seed):
    within = {"trigger_delay": "50 ms", "clock": "100 ppm"}
    scenario = (BALANCED, STEP_TRIPS)[seed % 2].replace(
        "cycle: 32", f"cycle: {(12, 32, 96)[seed % 3]}"
    )
    assert (
        layers(play(tmp_path, scenario, seed=seed, simulate={"tolerances": within})) == ["pass"] * 4
    )


def test_one_seed_gives_the_same_values_and_another_does_not(tmp_path):
    first, again, other = (play(tmp_path, BALANCED, seed=seed).checks for seed in (7, 7, 8))
    assert first == again != other


def test_a_waveform_that_is_never_calm_is_not_called_noisy(tmp_path):
    rough = BALANCED.replace("200 ms", "1 s").replace("0 deg}", "0 deg, harmonics: {25: 2 A}}", 1)
    case = play(tmp_path, rough.split("expect")[0], front_end={"cutoff": "100 kHz"})
    assert case.verdict == "pass"


def flat(states, per_cycle):
    return f"""
        frequency: 50 Hz
        source: {{model: states, states: [{{duration: 100 ms, ia: {{dc: 0 A}}}}, {states}]}}
        relay:
          samples_per_cycle: {per_cycle}
          blocks: {{phasor: {{algorithm: fourier_full, x: ia}}}}
    """


PULSE = flat("{duration: 100 ms, ia: {dc: 5 A}}, {duration: 1 s, ia: {dc: 0 A}}", 32)
DECAY = flat("{duration: 2 s, ia: {dc: 5 A, tau: 40 ms}}", 32)


@pytest.mark.parametrize(
    ("scenario", "seed", "family"),
    [
        (PULSE, 1, "keysight"),
        (PULSE, 2, "keysight"),
        (PULSE, 1, "tektronix"),
        (DECAY, 0, "keysight"),
        (DECAY, 1, "keysight"),
    ],
    ids=range(5),
)
def test_a_step_before_a_long_flat_stretch_raises_no_alarm(tmp_path, scenario, seed, family):
    case = play(tmp_path, scenario, seed=seed, simulate={"generators": [family]})
    assert layers(case)[:3] == ["pass"] * 3


@pytest.mark.parametrize("scenario", [PULSE, DECAY], ids=["pulse", "decay"])
def test_the_search_for_a_step_does_not_fit_a_clock_error_away(tmp_path, scenario):
    clock = check(faulty(tmp_path, scenario, clock_error=0.003), "analog", "clock")
    assert clock.verdict == "fail"


@pytest.mark.parametrize(
    ("fault", "verdicts"),
    [
        ({"gain": 2, "offset": 1.5}, ["fail", "error", "error"]),
        ({"offset": 1.5}, ["fail", "error", "error"]),
        ({"gain": 2, "offset": 1.5, "stuck_bit": 11}, ["fail", "error", "error"]),
        ({"gain": 1.3}, ["fail"] * 3),
        ({"offset": -0.008, "stuck_bit": 11}, ["fail"] * 3),
    ],
    ids=["doubled", "lifted", "doubled with a stuck top bit", "clipping", "stuck top bit"],
)
def test_a_doubled_voltage_is_played_once_and_no_more(tmp_path, fault, verdicts):
    scenario = STEP_TRIPS + "signals: {ia: {full_scale: 1000 A}}\n" * ("stuck_bit" in fault)
    scenario += "sweep: {relay.samples_per_cycle: [12, 24, 96]}"
    with virtual_bench(simulate={"faults": [{"input": 1, **fault}]}) as virtual:
        cases = play_on(virtual.bench, tmp_path, scenario).cases
    assert [case.verdict for case in cases] == verdicts
    assert [case.sample_rate is None for case in cases] == [v == "error" for v in verdicts]


DOUBLED = {"input": 1, "gain": 2, "offset": 1.5}


@pytest.mark.parametrize(
    ("dc", "faults", "verdicts"),
    [
        ("8 A", [], ["pass", "pass"]),
        ("8 A", [DOUBLED], ["fail", "error"]),
        ("-8 A", [DOUBLED], ["fail", "error"]),
    ],
    ids=["meant to be high", "high and doubled", "low and doubled"],
)
def test_time_at_the_top_is_held_against_what_was_played(tmp_path, dc, faults, verdicts):
    scenario = f"""
    frequency: 50 Hz
    source: {{model: states, states: [{{duration: 400 ms, ia: {{rms: 20 mA, dc: {dc}}}}}]}}
    signals: {{ia: {{fill: 100 %}}}}
    relay: {{samples_per_cycle: 32, blocks: {{phasor: {{algorithm: fourier_full, x: ia}}}}}}
    sweep: {{turn: [{{name: a}}, {{name: b}}]}}
    """
    with virtual_bench(simulate={"faults": faults}) as virtual:
        cases = play_on(virtual.bench, tmp_path, scenario).cases
    assert [case.verdict for case in cases] == verdicts


@pytest.mark.parametrize(
    ("fault", "problem"),
    [({"gain": 1.007, "offset": 0.007}, None), ({"gain": 1.1}, "ia.clipping")],
    ids=["within its limits", "past them"],
)
def test_a_wire_played_to_the_ends_may_clip_by_as_much_as_it_is_off(tmp_path, fault, problem):
    scenario = BALANCED.split("expect")[0] + "signals: {ia: {fill: 100 %}}\n"
    case = faulty(tmp_path, scenario, {"input": 1, **fault}, tolerances=PERFECT)
    assert (case.first_problem and case.first_problem.name) == problem
    assert check(case, "analog", "ia.gain").value == pytest.approx(fault["gain"] - 1, abs=5e-4)
