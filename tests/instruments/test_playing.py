"""What is loaded is what appears: on each family, in mixed racks, and in a loop."""

import itertools

import numpy as np
import pytest

from instruments import InstrumentError
from instruments.emulators import FAMILIES
from tests.instruments.helpers import RATE, assert_plays, lab, sine

each_family = pytest.mark.parametrize("family", FAMILIES)


def every_output(units):
    keys = itertools.product(range(units), (1, 2))
    return {key: sine(peak=1.5 - 0.1 * n, phase=n) for n, key in enumerate(keys)}


@pytest.mark.parametrize(
    "models", [[family] * 4 for family in FAMILIES] + list(itertools.permutations(FAMILIES))
)
def test_one_trigger_plays_every_output_of_a_rack_once(models):
    with lab(*models) as bench:
        waveforms = every_output(4)
        shot = bench.play(waveforms)
        assert shot.keys() == waveforms.keys()
        for key, volts in waveforms.items():
            assert_plays(shot[key], volts, bench.bank.units[key[0]])
            assert (shot[key].mode, shot[key].repeats) == ("armed", False)


@pytest.mark.parametrize(
    ("model", "channels", "max_points"),
    [
        ("keysight:33511B", 1, 1_000_000),
        ("keysight:33220A", 1, 65_536),
        ("keysight:33521A", 1, 1_000_000),
        ("keysight:33522A", 2, 1_000_000),
        ("rigol:DG811", 1, 2_000_000),
        ("rigol:DG972", 2, 16_000_000),
        ("rigol:DG2102", 2, 16_000_000),
        ("tektronix:AFG3021", 1, 65_536),
        ("tektronix:AFG3252B", 2, 131_072),
        ("keysight:33622A", 2, 4_000_000),
        ("rigol:DG1022Z", 2, 2_000_000),
        ("siglent:SDG1032X", 2, 16_384),
        ("tektronix:AFG31021", 1, 131_072),
        ("tektronix:AFG3052C", 2, 131_072),
    ],
)
def test_other_models_lead_and_follow(model, channels, max_points):
    with lab(model, model, left_on=True) as bench:
        unit = bench.bank.units[0]
        assert (unit.channels, unit.max_points) == (channels, max_points)
        assert not any("not a listed" in warning for warning in bench.bank.warnings)
        for loop in (False, True, False):
            shot = bench.play({(0, channels): sine(), (1, channels): sine()}, loop=loop)
            assert len(shot) == 2
            for state in shot.values():
                assert_plays(state, sine(), unit)
                assert state.repeats == loop


@pytest.mark.parametrize("first", range(4))
def test_each_output_plays_alone_with_the_others_off(first):
    with lab(*FAMILIES[first:], *FAMILIES[:first]) as bench:
        bench.play(every_output(4))
        for key in every_output(4):
            volts = sine(peak=0.02)
            shot = bench.play({key: volts})
            assert shot.keys() == bench.rack.outputs().keys() == {key}
            assert_plays(shot[key], volts, bench.bank.units[key[0]])


@pytest.mark.parametrize("family", ["keysight", "rigol", "siglent"])
def test_units_change_between_leading_and_following(family):
    with lab(family, family, family) as bench:
        for keys in (
            [(1, 2), (2, 1)],
            [(0, 2), (1, 1), (1, 2)],
            [(2, 1), (2, 2)],
            [(1, 1), (2, 2)],
        ):
            assert list(bench.play(dict.fromkeys(keys, sine()))) == keys


@pytest.mark.parametrize("models", [("tektronix", "keysight"), ("keysight", "tektronix")])
def test_a_leader_whose_trigger_output_is_not_the_cabled_one_is_refused(models):
    with lab(*models, models[1]) as bench, pytest.raises(InstrumentError, match="cannot lead"):
        bench.bank.load({(1, 1): sine(), (2, 1): sine()}, RATE)


@each_family
def test_rearming_cuts_short_a_burst_that_is_still_playing(family):
    with lab(family, family) as bench:
        bench.play(every_output(2), rate=1.0)  # 800 s long
        assert len(bench.play(every_output(2))) == 4


@each_family
def test_one_unit_loops_with_its_channels_in_phase_and_then_bursts_again(family):
    with lab(family) as bench:
        waveforms = every_output(1)
        bench.play(waveforms)
        bench.bank.load(waveforms, RATE, loop=True)
        bench.bank.fire()
        assert len(bench.shots) == 1
        for key, volts in waveforms.items():
            state = bench.rack.output(*key)
            assert (state.mode, state.repeats) == ("free_running", True)
            assert_plays(state, volts, bench.bank.units[0])
        assert not bench.play(waveforms)[0, 1].repeats


@pytest.mark.parametrize("first", range(4))
def test_several_units_loop_from_one_trigger(first):
    with lab(*FAMILIES[first:], *FAMILIES[:first]) as bench:
        waveforms = every_output(4)
        bench.bank.load(waveforms, RATE, loop=True)
        assert {state.mode for state in bench.rack.outputs().values()} == {"armed"}
        bench.bank.fire()
        for key, volts in waveforms.items():
            state = bench.shots[0][key]
            assert (state.mode, state.repeats) == ("free_running", True)
            assert_plays(state, volts, bench.bank.units[key[0]])
        assert not any(state.repeats for state in bench.play(waveforms).values())


def test_a_loop_across_units_needs_an_endless_burst():
    with lab("keysight", "keysight") as bench:
        bench.bank.units[1].endless_burst = False
        with pytest.raises(InstrumentError, match="no endless burst"):
            bench.bank.load(every_output(2), RATE, loop=True)


@each_family
@pytest.mark.parametrize("level", [0.0, 1.2344, 3.3])
def test_a_steady_level_plays(family, level):
    with lab(family) as bench:
        volts = np.full(100, level)
        assert_plays(bench.play({(0, 1): volts})[0, 1], volts, bench.bank.units[0])


def test_a_waveform_under_the_least_length_is_padded_with_rest_or_repeated():
    with lab("keysight") as bench:
        pulse = np.array([1.0, 2.0, 1.0])
        assert bench.play({(0, 1): pulse})[0, 1].volts.tolist() == [1, 2, 1, 1, 1, 1, 1, 1]
        bench.bank.load({(0, 1): pulse}, RATE, loop=True)
        assert bench.rack.output(0, 1).volts.tolist() == [1, 2, 1] * 3


def test_the_transcript_has_both_directions_and_no_binary():
    with lab("keysight") as bench:
        bench.play({(0, 1): sine()})
        resource = bench.rack.resources[0]
        assert f"{resource} > SOUR1:DATA:ARB:DAC RELAYBENCH,#41600<1600 bytes>" in bench.transcript
        assert f'{resource} < +0,"No error"' in bench.transcript
        assert all(line.isprintable() for line in bench.transcript)
