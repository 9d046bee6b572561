"""What owners of real units have reported, as the emulators and the drivers now have it."""

import re

import numpy as np
import pytest

from instruments import GeneratorBank, InstrumentError, check_emulated
from instruments.emulators import FAMILIES, EmulatorRack
from instruments.families import driver_for
from tests.instruments.helpers import RATE, SAFE, assert_plays, lab, sine, terminal

ONE = {(0, 1): sine()}
BOTH = {(0, 1): sine(), (0, 2): sine(peak=1.0, phase=1.0)}
TWO_UNITS = {(0, 1): sine(), (1, 1): sine(peak=0.7)}


def assert_all_play(bench, waveforms, rate=RATE, loop=False):
    shot = bench.play(waveforms, rate, loop)
    assert shot.keys() == waveforms.keys()
    for key, volts in waveforms.items():
        assert_plays(shot[key], volts, bench.bank.units[key[0]], rate)


def reword(unit, pattern, replacement):
    """Make an emulator answer as other firmware does. Returns the replies that it changed."""
    execute, changed = unit.execute, []

    def reworded(command):
        reply = execute(command)
        if reply and re.search(pattern, reply):
            changed.append(reply := re.sub(pattern, replacement, reply))
        return reply

    unit.execute = reworded
    return changed


def test_a_siglent_follower_reports_no_edge_and_an_endless_burst_takes_the_external_source():
    with terminal("siglent") as (_, client):
        client.send("C1:BTWV STATE,ON", "C1:BTWV TRSR,MAN", "C1:BTWV TIME,INF")
        assert client.ask("C1:BTWV?").startswith("C1:BTWV STATE,ON,STPS,0,TRSR,EXT,TIME,INF,DLAY,")
    with lab("siglent", "siglent") as bench:
        assert_all_play(bench, TWO_UNITS)
        assert_all_play(bench, TWO_UNITS, loop=True)


@pytest.mark.parametrize(
    ("family", "pattern", "replacement"),
    [
        ("siglent", rb"TRSR,EXT,", b"TRSR,EXT,EDGE,RISE,"),
        ("siglent", rb"(STPS,0|TRMD,\w+|GATE_NCYC,NCYC),", b""),
        ("siglent", rb",POWERON_STATE,OFF", b""),
        ("siglent", rb"OUTP (\w+),(LOAD,\w+),(POWERON_STATE),OFF", rb"OUTP \2,\3,ON,\1"),
        ("siglent", rb"^C\d:(OUTP|BSWV|BTWV|CMBN) ", b""),
        ("siglent", rb"SWWV STATE", b"SWWVSTATE"),
        ("siglent", rb"(?<=[A-Z]),(?=[A-Z]+,)", b", "),
        ("siglent", rb"NAME,(\w+)\.bin", rb"INDEX,0,NAME,\1"),
        ("siglent", rb",AMP,", b",MAX_OUTPUT_AMP,20V,AMPVRMS,1.414Vrms,AMP,"),
        ("siglent", rb'0,"No error"', b"+0, No error"),
        ("siglent", rb"/Local, WVNM, (\w+)", rb"USER, WVNM, \1.bin"),
        ("keysight", rb"^NORM$", b"NORMal"),
        ("keysight", rb"^([01])$", rb"+\1"),
        ("rigol", rb"^9.900000E\+37$", b"INFINITY"),
        ("rigol", rb"^EXT$", b"EXTERNAL"),
        ("tektronix", rb"^EMEM$", b"EMEMory"),
    ],
)
def test_a_read_back_in_other_words_or_another_order_is_understood(family, pattern, replacement):
    with lab(family, family) as bench:
        changed = [reword(unit, pattern, replacement) for unit in bench.rack.units]
        assert_all_play(bench, TWO_UNITS)
        assert any(changed)


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        *((rb"\b%s,[^,]+,?" % name, b"") for name in b"LOAD PLRT AMP OFST TRACE TRSR".split()),
        (rb"TRSR,EXT,", b"TRSR,EXT,EDGE,FALL,"),
        (rb"STPS,0", b"STPS,90"),
    ],
)
def test_a_missing_field_that_matters_or_any_wrong_one_keeps_the_outputs_off(pattern, replacement):
    with lab("siglent", "siglent") as bench:
        reword(bench.rack.units[1], pattern, replacement)
        with pytest.raises(InstrumentError, match="read back"):
            bench.bank.load(TWO_UNITS, RATE)
        assert bench.levels == []


def test_a_siglent_that_gives_back_some_nameless_waveform_plays_after_a_warning():
    with lab("siglent") as bench:
        nameless = b"WVNM, , LENGTH, 4B, TYPE, 6, WAVEDATA,\x06\x00\x06\x00"
        reword(bench.rack.units[0], rb"(?s)WVNM, relaybench.*", nameless)
        assert_all_play(bench, ONE)
        assert "uploads are not checked" in bench.bank.warnings[0]


def test_an_sdg1000x_is_timed_by_frequency_and_asked_nothing_that_it_lacks():
    with lab("siglent:SDG1032X") as bench:
        assert_all_play(bench, ONE)
        assert_all_play(bench, ONE, rate=25_450)
        assert not any("Undefined header" in error for error in bench.rack.units[0].errors)


def test_a_siglent_that_cannot_start_both_channels_says_so_and_loops_or_follows():
    with lab("siglent:SDG1032X", "keysight") as bench:
        assert "play: loop" in bench.bank.warnings[0]
        with pytest.raises(InstrumentError, match="play: loop"):
            bench.bank.load(BOTH, RATE)
        bench.bank.load(BOTH, RATE, loop=True)
        for key, volts in BOTH.items():
            assert_plays(bench.rack.output(*key), volts, bench.bank.units[0])
        assert_all_play(bench, BOTH | TWO_UNITS)


@pytest.mark.parametrize(("family", "command"), [("rigol", "BURS ON"), ("siglent", "STATE,ON")])
def test_a_unit_that_will_not_burst_is_pointed_to_looping(family, command):
    with lab(family) as bench:
        bench.rack.faults(0).ignore_command(command)
        with pytest.raises(InstrumentError, match="set play: loop"):
            bench.bank.load(ONE, RATE)


def test_a_siglent_is_sent_nothing_that_could_freeze_it_and_nothing_twice():
    with EmulatorRack(["siglent"]) as rack:
        unit = rack.units[0]
        for _ in range(3):
            assert not unit.faults.stalled
            unit.handle(unit.split_message(b"C1:WVDT WVNM,a,WAVEDATA," + bytes(65_538)))
        assert unit.faults.stalled
    with lab("siglent") as bench:
        most = bench.bank.units[0].max_points
        for phase in (0, 1, 2, 2):
            assert_all_play(bench, {(0, 1): sine(most, phase=phase)})
        assert len(bench.uploads()) == 3


def test_a_siglent_that_skips_an_upload_still_gets_the_new_levels():
    with lab("siglent") as bench:
        for volts in ([1, 2, 1, 1.5] * 2, [0.5, 2.5, 0.5, 1.5] * 2):
            assert_all_play(bench, {(0, 1): np.array(volts)})
        assert len(bench.uploads()) == 1


@pytest.mark.parametrize("family", ["rigol", "tektronix"])
@pytest.mark.parametrize(("settle", "plays"), [(0, 0), (0.03, 0), (None, 1)])
def test_a_slow_unit_misses_the_trigger_unless_it_has_time_to_settle(family, settle, plays, clock):
    with EmulatorRack([family], realtime=True) as rack:
        shots = []
        rack.on_trigger, rack.units[0].clock = shots.append, clock
        with GeneratorBank.open(rack.resources, SAFE, settle=settle) as bank:
            bank.load(ONE, RATE)
            bank.fire()
    assert len(shots) == plays


@pytest.mark.parametrize(("settle", "plays_the_new"), [(0, False), (None, True)])
def test_a_rigol_switched_on_too_soon_plays_the_old_waveform(settle, plays_the_new, clock):
    with EmulatorRack(["rigol"], realtime=True) as rack:
        rack.units[0].clock = clock
        with GeneratorBank.open(rack.resources, SAFE, settle=settle) as bank:
            for points in (800, 900):
                clock.waits.append(10)
                earlier = len(clock.waits)
                bank.load({(0, 1): sine(points)}, RATE)
            assert (len(rack.output(0, 1).volts) == 900) == plays_the_new
    # After output-off, before output-on, and after it.
    assert clock.waits[earlier:] == [0.25, 0.25, 1.0] * plays_the_new


def test_a_settling_time_of_nothing_leaves_out_every_wait(clock):
    with lab(*FAMILIES) as bench:
        for _ in range(2):
            bench.play({(unit, 1): sine() for unit in range(4)})
    assert clock.waits == []


def test_a_rigols_count_of_points_is_only_noted():
    with lab("rigol") as bench:
        assert_all_play(bench, ONE)
        assert any("counts 8192 points, and 800 were sent" in line for line in bench.transcript)


def test_a_tektronix_leads_from_its_second_channel_and_warns_that_it_may_not():
    with lab("tektronix", "keysight") as bench:
        assert "list another make first" in bench.bank.warnings[0]
        for loop in (False, True, False):
            assert_all_play(bench, {(0, 2): sine(), (1, 1): sine()}, loop=loop)
    with lab("keysight", "tektronix", "keysight") as bench:
        assert bench.bank.warnings == []
        assert_all_play(bench, {(1, 1): sine(), (2, 1): sine()})


@pytest.mark.parametrize(("model", "copies"), [("AFG3022B", 1), ("AFG3102", 1), ("AFG3052C", 0)])
def test_a_tektronix_with_one_edit_memory_plays_two_waveforms_and_says_what_it_overwrites(
    model, copies
):
    with lab(f"tektronix:{model}") as bench:
        for waveforms in (ONE, BOTH, {(0, 2): sine(900)}):
            assert_all_play(bench, waveforms)
        assert sum("DATA:COPY" in command.text for command in bench.rack.units[0].log) == copies
        assert sum("overwrites" in warning for warning in bench.bank.warnings) == copies


def test_a_33522a_keeps_six_digits_of_the_rate_and_a_worse_rate_is_refused():
    with lab("keysight:33522A") as bench:
        assert bench.play(ONE, 1234.5678)[0, 1].sample_rate == 1234.57
        assert bench.play(ONE, 10_000.049)[0, 1].sample_rate == 10_000
        bench.rack.faults(0).ignore_command("SRAT ", times=2)  # it is sent again once
        with pytest.raises(InstrumentError, match=r"SRAT\? read back .*, not 10000.1"):
            bench.play(ONE, 10_000.1)


# 1/8, 0, 1/4, 3/8, 5/8, 3/4, 1 and 1/8 of full scale.
@pytest.mark.parametrize(
    ("model", "data"),
    [
        # −8191 + 16382 f, high byte first: −6143, −8191, −4096 (a tie), −2048, 2048, 4096, 8191
        ("keysight:33220A", "e801 e001 f000 f800 0800 1000 1fff e801"),
        # −32768 + 65535 f, low byte first: −24576, −32768, −16384, −8192, 8191, 16383, 32767
        ("rigol:DG972", "00a0 0080 00c0 00e0 ff1f ff3f ff7f 00a0"),
        # This emulator refuses signed codes, so 16383 f: 2048, 0, 4096, 6144, 10239, 12287, 16383
        ("rigol:DG2102", "0008 0000 0010 0018 ff27 ff2f ff3f 0008"),
    ],
)
def test_a_ramp_gives_the_bytes_worked_out_from_the_format(model, data):
    with lab(model) as bench:
        bench.play({(0, 1): np.array([0.75, 0.5, 1.0, 1.25, 1.75, 2.0, 2.5, 0.75])})
        assert bench.uploads()[-1].data == bytes.fromhex(data)
        assert any("DAC codes" in text for text in bench.bank.warnings) == ("DG" in model)


@pytest.mark.parametrize(
    ("model", "channels"),
    [
        ("keysight:EDU33212A", 2),
        ("keysight:33531C", 1),
        ("rigol:DG1042Z", 2),
        ("rigol:DG941", 1),
        ("siglent:SDG6022X", 2),
        ("siglent:SDG1062X Plus", 2),
        ("tektronix:AFG3052D", 2),
    ],
)
def test_an_unlisted_model_of_a_known_family_plays_after_a_warning(model, channels):
    with lab(model) as bench:
        assert (
            f"not a listed model. It is driven like its relatives, as {channels} channel"
            in (bench.bank.warnings[0])
        )
        assert_all_play(bench, {(0, channels): sine()})


@pytest.mark.parametrize(
    "model",
    ["DG1022", "DG822 Pro", "DG4062", "SDG1025", "SDS1204X-E", "AFG1062", "33250A", "33502A"],
)
def test_a_model_with_another_command_set_is_still_refused(model):
    with pytest.raises(InstrumentError, match="no driver"):
        driver_for("here", f"Maker,{model},1,1")


def test_the_name_of_an_emulator_is_checked_and_put_in_its_usual_case():
    assert check_emulated("Rigol: dg812") == "rigol:DG812"
    assert check_emulated("KEYSIGHT") == "keysight"
    for name, known in (
        ("agilent", "keysight, rigol"),
        ("rigol:33522B", "DG800"),
        ("rigol:", "DG"),
    ):
        with pytest.raises(ValueError, match=known):
            check_emulated(name)


def test_a_racks_wires_are_numbered_past_units_of_one_channel():
    with EmulatorRack(["keysight:33220A", "rigol", "tektronix:AFG3021B"]) as rack:
        assert [rack.wire_of(*key) for key in [(0, 1), (1, 1), (1, 2), (2, 1)]] == [1, 2, 3, 4]
