import numpy as np
import pytest

from scenarios import InputError, load_cases
from scenarios.models import SOURCES, Context
from scenarios.parsing.errors import Invalid
from scenarios.parsing.schema import validate
from tests.scenarios.records.helpers import config, data, sine, write_pair, write_table

GRID = np.arange(-3000, 12_000) / 48_000


def build(folder, frequency=50, samples_per_cycle=32, **keys):
    source = validate(SOURCES["record"], {"file": "r.csv", "signals": {"ia": "ia"}} | keys)
    return source.build(Context(frequency, samples_per_cycle, folder))


def play(folder, times, values, grid=GRID, **keys):
    write_table(folder / "r.csv", times, ia=values)
    return build(folder, **keys).sample(["ia"], grid)["ia"]


def distorted(times, frequency=50.0):
    harmonics = sine(times, 0.3, 2 * frequency, 70) + sine(times, 0.1, 5 * frequency, -20)
    return 0.2 + sine(times, 1, frequency, 33) + harmonics


@pytest.mark.parametrize("rate", [800, 1000, 1600, 1650, 4800, 50_000])
def test_a_steady_wave_is_true_before_during_and_after_the_record(tmp_path, rate):
    times = np.arange(rate // 5) / rate
    assert play(tmp_path, times, distorted(times)) == pytest.approx(distorted(GRID), abs=1e-3)


@pytest.mark.parametrize("frequency", [47.3, 49.8, 51.0])
def test_off_nominal_the_first_cycle_repeats_without_a_step(tmp_path, frequency):
    times = np.arange(300) / 1200
    played = play(tmp_path, times, distorted(times, frequency))
    assert played == pytest.approx(distorted(GRID, frequency), abs=5e-3)


def test_a_first_cycle_that_is_not_steady_repeats_without_a_step(tmp_path):
    times = np.arange(400) / 1600
    played = play(tmp_path, times, sine(times) + 3 * np.exp(-times / 0.03))
    steepest = (np.sqrt(2) * 100 * np.pi + 3 / 0.03) / 48_000
    assert np.abs(np.diff(played)).max() < 1.05 * steepest
    assert played[:960] == pytest.approx(played[960:1920], abs=1e-3)


def test_upsampling_goes_through_the_samples_whatever_the_grid(tmp_path):
    times, values = np.arange(200) / 800, np.random.default_rng(1).normal(size=200)
    fine = play(tmp_path, times, values)
    assert fine[3000::60] == pytest.approx(values, abs=1e-9)
    assert play(tmp_path, times, values, GRID[7::5]) == pytest.approx(fine[7::5], abs=1e-9)


def test_an_inception_does_not_ring_early(tmp_path):
    times = np.arange(200) / 800
    played = play(tmp_path, times, np.where(times > 0.1, np.sin(100 * np.pi * times), 0))
    assert not played[GRID < 0.09].round(9).any()
    assert np.abs(played[GRID < 0.1]).max() < 0.04
    assert np.abs(played[GRID < 0.0975]).max() < 0.01


@pytest.mark.parametrize("tone", [800, 850, 1550, 4000])
def test_what_the_relay_would_alias_is_removed_unless_it_is_wanted(tmp_path, tone):
    times = np.arange(4000) / 20_000
    values = sine(times) + sine(times, 1, tone)
    assert play(tmp_path, times, values) == pytest.approx(sine(GRID), abs=1e-3)
    kept = play(tmp_path, times, values, anti_alias="no")
    assert kept == pytest.approx(sine(GRID) + sine(GRID, 1, tone), abs=1e-3)


def test_what_the_generator_would_alias_is_always_removed(tmp_path):
    times, grid = np.arange(4000) / 20_000, GRID[::10]
    played = play(tmp_path, times, sine(times) + sine(times, 1, 4750), grid, anti_alias="no")
    assert played == pytest.approx(sine(grid), abs=1e-3)


UNEVEN = {
    "rounded": None,
    "two rates": np.append(np.arange(480) / 4800, 0.1 + np.arange(180) / 1200),
    "tracking": np.cumsum(np.append(0, np.linspace(1 / 800, 1 / 815, 200))),
    "variable steps": np.cumsum(np.append(0, 1e-4 + 9e-5 * np.sin(np.arange(2500) / 9))),
}


@pytest.mark.parametrize("times", UNEVEN.values(), ids=UNEVEN)
def test_uneven_times(tmp_path, times):
    true = np.arange(800) / 3200 if times is None else times
    played = play(tmp_path, true.round(4) if times is None else times, sine(true))
    inside = (GRID >= 0) & (GRID < 0.24)
    assert played[inside] == pytest.approx(sine(GRID[inside]), abs=2e-3)


def test_a_stretch_starts_at_time_zero(tmp_path):
    times = np.arange(800) / 1600
    write_table(tmp_path / "r.csv", times, ia=np.where(times < 0.1, np.nan, sine(times)))
    stimulus = build(tmp_path, **{"from": "105 ms", "to": "0.4 s"})
    assert stimulus.duration == pytest.approx(0.295)
    assert stimulus.sample(["ia"], GRID)["ia"] == pytest.approx(sine(GRID + 0.105), abs=1e-3)


def test_side_scale_and_skew(tmp_path):
    times = np.arange(54) / 1200
    codes = np.round(sine(times + 200e-6, 10_000, 60)).astype(int) + 8
    write_pair(tmp_path, config(rates="1\n1200,54", skew=200), data(codes=codes, stamps=[""] * 54))
    signals = {"ia": {"channel": "1", "scale": "-2"}}
    stimulus = build(tmp_path, 60, file="r.cfg", signals=signals, side="Primary")
    grid = GRID[2000:5000]
    expected = sine(grid, 10_000 * 0.25 * 120 * -2, 60)
    assert stimulus.sample(["ia"], grid)["ia"] == pytest.approx(expected, abs=300)
    assert [path.name for path in stimulus.files] == ["r.cfg", "r.dat"]
    assert "recorded at 60 Hz" in build(tmp_path, file="r.cfg", signals=signals).warnings[0]


@pytest.mark.parametrize(
    ("heading", "signals", "unit", "factor"),
    [
        ("x (kA)", {"ia": "x"}, "A", 1000),
        ("x (kA)", {"ia": {"channel": "x", "unit": "kA"}}, "A", 1000),
        ("x (kA)", {"ia": {"channel": "x", "unit": "A"}}, "A", 1000),
        ("x", {"line": {"channel": "x", "unit": "kV"}}, "V", 1000),
        ("x (mV)", {"ia": {"channel": "x", "unit": "A", "scale": "10"}}, "A", 0.01),
        ("x", {"vb": "x"}, "V", 1),
    ],
)
def test_units(tmp_path, heading, signals, unit, factor):
    write_table(tmp_path / "r.csv", np.arange(40) / 1000, **{heading: np.ones(40)})
    stimulus, (name,) = build(tmp_path, signals=signals), signals
    assert stimulus.units == {name: unit}
    assert stimulus.sample([name], GRID)[name] == pytest.approx(factor)


@pytest.mark.parametrize(
    ("keys", "at", "words"),
    [
        ({"file": "none.csv"}, ("file",), "no file"),
        ({"signals": {"ia": "ix"}}, ("signals", "ia"), "no channel 'ix'"),
        ({"signals": {"ua": "ia"}}, ("signals", "ua"), "is in A"),
        ({"signals": {"x": "plain"}}, ("signals", "x"), "unit of 'x' is unknown"),
        ({"signals": {"ia": {"channel": "ia", "unit": "kA"}}}, ("signals", "ia"), "in A, not kA"),
        ({"side": "primary"}, ("signals", "ia"), "no transformer ratio"),
        ({"to": "1 s"}, ("to",), "outside the record"),
        ({"from": "30 ms", "to": "10 ms"}, ("to",), "fewer than two"),
        ({"from": "30 ms"}, ("file",), "whole cycle"),
    ],
)
def test_a_bad_key_is_named(tmp_path, keys, at, words):
    ones = np.ones(40)
    write_table(tmp_path / "r.csv", np.arange(40) / 1000, **{"ia (A)": ones, "plain": ones})
    with pytest.raises(Invalid, match=words) as caught:
        build(tmp_path, **keys)
    assert caught.value.keys == at


STEADY = np.arange(100) / 1000


@pytest.mark.parametrize(
    ("times", "hole", "message"),
    [
        (STEADY, 40, r"r\.csv:42: a value of 'ia' is missing at 0\.04 s.* 0\.041 to 0\.099 s"),
        (np.delete(STEADY, 40), None, r"r\.csv:42: .*gap from 0\.039 to 0\.041 s"),
        (np.delete(STEADY, [40, 42]), None, r"gap from 0\.039 to 0\.041 s"),
        (np.delete(STEADY, 1), None, r"gap from 0 to 0\.002 s"),
        (np.append(STEADY, 0.1 + 20 * STEADY), None, r"from 0\.1 s .* 50 samples a second"),
        (STEADY * 1000, None, r"'time \(ms\)'"),
    ],
)
def test_samples_are_never_made_up(tmp_path, times, hole, message):
    values = np.where(np.arange(len(times)) == hole, np.nan, 1.0)
    with pytest.raises(InputError, match=message):
        play(tmp_path, times, values)


def test_a_scenario_finds_its_record_beside_it(tmp_path):
    write_table(tmp_path / "r.csv", STEADY, current=sine(STEADY))
    (tmp_path / "s.yaml").write_text(
        "frequency: 50 Hz\nsource: {model: record, file: r.csv, signals: {id: current}}\n"
        "relay: {samples_per_cycle: 24, blocks: {p: {algorithm: fourier_full, x: id}}}\n"
        "expect: [{output: p.rms, near: 1 A, within: 1 %, to: 100 ms}]\n"
    )
    (case,) = load_cases(tmp_path / "s.yaml")
    assert case.duration == pytest.approx(0.1)
