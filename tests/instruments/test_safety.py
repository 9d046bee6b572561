"""Nothing unsafe appears at an output, and outputs go off on every way out.

`lab` checks both on its way out, so each test here also asserts them.
"""

import math
import re
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from instruments import GeneratorBank, InstrumentError, InstrumentLost, UnsafeLevel
from instruments.drivers.levels import fit_wave
from instruments.emulators import FAMILIES, EmulatorRack
from tests.instruments.helpers import (
    OUTPUT_OFF,
    OUTPUT_ON,
    RATE,
    SAFE,
    TRIGGER,
    assert_plays,
    lab,
    sine,
)

each_family = pytest.mark.parametrize("family", FAMILIES)
BOTH = {(0, 1): sine(), (0, 2): sine(peak=1.0, phase=1.0)}
TWO_UNITS = {(0, 1): sine(), (1, 1): sine()}


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.floats(-10, 9), st.floats(0.01, 20), st.floats(0, 1), st.floats(0, 1))
def test_levels_lie_on_the_instruments_grid_and_inside_the_range(floor, width, one, other):
    ceiling = min(floor + width, 10.0)
    volts = floor + (ceiling - floor) * np.array([one, other, (one + other) / 2])
    wave = fit_wave(volts, (floor, ceiling), 0.004)
    amplitude, offset = Decimal(f"{wave.amplitude:.4g}"), Decimal(f"{wave.offset:.3f}")
    assert (float(amplitude), float(offset)) == (wave.amplitude, wave.offset)
    assert floor - 1e-9 <= offset - amplitude / 2 < offset + amplitude / 2 <= ceiling + 1e-9
    played = wave.offset + wave.amplitude * (wave.shape - 0.5)
    assert np.abs(played - volts).max() <= 0.002 + 0.0005 * wave.amplitude


@each_family
@pytest.mark.parametrize("safe", [(0.0, 3.3), (0.0004, 2.9996), (-5.0051, 5.0049), (-0.1, 0.1233)])
def test_a_waveform_that_fills_the_range_stays_inside_it(family, safe):
    with lab(family, safe=safe) as bench:
        volts = np.linspace(*safe, 101)[np.r_[50:101, 0:51]]
        played = bench.play({(0, 1): volts})[0, 1].volts
        assert safe[0] <= played.min() < safe[0] + 0.006
        assert safe[1] - 0.006 < played.max() <= safe[1]


@pytest.mark.parametrize("family", [*FAMILIES, "keysight:33220A", "rigol:DG811"])
def test_any_one_ignored_command_gives_an_error_or_a_safe_output(family):
    with lab(family) as bench:
        waveforms = BOTH if bench.bank.units[0].channels > 1 else {(0, 1): sine()}
        bench.play(waveforms)
        commands = {command.text for command in bench.rack.units[0].log if "?" not in command.text}
    refused = 0
    for command in sorted(commands):
        with EmulatorRack([family]) as rack:
            rack.faults(0).leave_state(on=False)
            rack.faults(0).ignore_command(f"^{re.escape(command)}$", times=math.inf)
            levels = []
            rack.on_level = lambda *level, seen=levels: seen.extend(level[2:])
            try:
                with GeneratorBank.open(rack.resources, SAFE, timeout=0.5, settle=0) as bank:
                    bank.load(waveforms, RATE)
            except InstrumentError:
                refused += 1
            assert all(SAFE[0] <= level <= SAFE[1] for level in levels), command
    assert refused >= 6 * len(waveforms)


@each_family
@pytest.mark.parametrize(
    "change",
    [{"load": 50.0}, {"inverted": True}, {"effects": {"AM"}}, {"effects": {"SWEEP"}}],
    ids=str,
)
def test_a_change_at_the_panel_between_loads_is_caught_and_then_undone(family, change):
    with lab(family) as bench:
        bench.play(BOTH)
        bench.bank.off()
        vars(bench.rack.units[0].channels[0]).update(change)
        bench.levels.clear()
        with pytest.raises(InstrumentError, match="read back"):
            bench.bank.load(BOTH, RATE)
        assert bench.levels == []
        assert_plays(bench.play(BOTH)[0, 1], sine(), bench.bank.units[0])


@each_family
def test_an_interrupt_at_any_write_leaves_the_outputs_off(family):
    volts = sine(5000)  # several writes, so some interrupts land inside the block
    with lab(family, family) as bench:
        session_type = type(bench.bank.units[0].link._session)
        write_raw, countdown = session_type.write_raw, [0]

        def interrupted(session, message):
            written = write_raw(session, message)
            countdown[0] -= 1
            if countdown[0] == 0:
                raise KeyboardInterrupt
            return written

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(session_type, "write_raw", interrupted)
            for writes in range(1, 1000):
                bench.play({(0, 1): sine()})
                countdown[0] = writes
                try:
                    bench.bank.load({(0, 1): volts, (1, 1): volts}, RATE)
                    bench.bank.fire()
                except KeyboardInterrupt:
                    assert bench.rack.outputs() == {}
                else:
                    countdown[0] = 0
                    break
        assert 10 < writes < 999


def test_a_second_interrupt_does_not_stop_the_switching_off(monkeypatch):
    with lab("keysight", "keysight") as bench:
        bench.play(TWO_UNITS)
        first = bench.bank.units[0]

        def interrupted(*_, **__):
            monkeypatch.undo()
            raise KeyboardInterrupt

        monkeypatch.setattr(first, "switch", interrupted)
        with pytest.raises(KeyboardInterrupt):
            bench.bank.off()
        assert bench.rack.outputs() == {}


def test_an_error_in_the_callers_code_switches_off():
    with EmulatorRack(["keysight"]) as rack:
        with pytest.raises(ZeroDivisionError), GeneratorBank.open(rack.resources, SAFE) as bank:
            bank.load(BOTH, RATE)
            assert len(rack.outputs()) == 2
            raise ZeroDivisionError
        assert rack.outputs() == {}


@each_family
def test_a_unit_that_hears_but_does_not_answer_is_switched_off_and_named(family):
    with lab(family, family, timeout=0.2) as bench:
        bench.rack.faults(0).go_silent(on=OUTPUT_ON)
        with pytest.raises(InstrumentLost, match=r"(?s)timed out.*MAY STILL BE ON"):
            bench.bank.load(TWO_UNITS, RATE)
        assert bench.rack.outputs() == {}


def test_off_names_the_unit_that_it_cannot_reach_and_switches_off_the_rest():
    with lab("keysight", "keysight", timeout=0.2) as bench:
        bench.play(TWO_UNITS)
        bench.rack.faults(0).stalled = True
        with pytest.raises(InstrumentLost, match="MAY STILL BE ON") as raised:
            bench.bank.off()
        assert [resource in str(raised.value) for resource in bench.rack.resources] == [True, False]
        assert list(bench.rack.outputs()) == [(0, 1)]


def test_a_failure_to_switch_off_rides_on_the_exception_that_was_on_its_way():
    with EmulatorRack(["keysight"]) as rack:
        with pytest.raises(KeyboardInterrupt) as raised, GeneratorBank.open(rack.resources, SAFE):
            rack.faults(0).power_off()
            raise KeyboardInterrupt
        assert "MAY STILL BE ON" in raised.value.__notes__[0]


@each_family
def test_off_tries_again_when_the_command_is_lost_and_says_when_it_never_works(family):
    with lab(family) as bench:
        bench.play(BOTH)
        bench.rack.faults(0).ignore_command(OUTPUT_OFF)
        bench.bank.off()
        assert bench.rack.outputs() == {}
        bench.play(BOTH)
        bench.rack.faults(0).ignore_command(OUTPUT_OFF, times=math.inf)
        with pytest.raises(InstrumentError, match="MAY STILL BE ON"):
            bench.bank.off()


def test_a_failed_open_still_switches_off_the_units_that_answer():
    with EmulatorRack(["keysight", "rigol", "siglent"]) as rack:
        for index in (0, 2):
            rack.faults(index).leave_state()
        rack.faults(1).power_off()
        with pytest.raises(InstrumentLost, match=rack.resources[1]):
            GeneratorBank.open(rack.resources, SAFE)
        assert rack.outputs() == {}


def test_a_transcript_that_cannot_be_written_does_not_keep_outputs_on(tmp_path):
    with EmulatorRack(["keysight"]) as rack:
        with (tmp_path / "scpi.log").open("w") as log:
            bank = GeneratorBank.open(rack.resources, SAFE, transcript=log.write)
            bank.load(BOTH, RATE)
        bank.close()
        assert rack.outputs() == {}


@each_family
def test_a_unit_that_lost_power_comes_back_at_50_ohm_and_is_set_up_again(family):
    with lab(family) as bench:
        bench.rack.faults(0).power_off(on=TRIGGER)
        with pytest.raises(InstrumentLost):
            bench.play(BOTH)
        bench.rack.faults(0).power_on()
        assert bench.rack.units[0].channels[0].load == 50
        assert_plays(bench.play(BOTH)[0, 1], sine(), bench.bank.units[0])


def test_another_instrument_at_the_same_address_is_not_driven():
    with lab("keysight") as bench:
        unit = bench.rack.units[0]
        identity, unit.identity = unit.identity, "Agilent Technologies,33511B,OTHER,1"
        bench.rack.faults(0).drop_connection()
        with pytest.raises(InstrumentLost, match="now answers as"):
            bench.bank.load(BOTH, RATE)
        assert unit.log[-1].text == "*IDN?"
        unit.identity = identity


@pytest.mark.parametrize(
    ("waveforms", "rate", "message"),
    [
        ({}, RATE, "no waveform"),
        ({(1, 1): sine()}, RATE, "no unit 1"),
        ({(-1, 1): sine()}, RATE, "no unit -1"),
        ({(0, 3): sine()}, RATE, "has 2 channel"),
        ({(0, 1): sine(), (0, 2): sine(801)}, RATE, "differ in length"),
        ({(0, 1): sine(32_769)}, RATE, "32769 points do not fit"),
        ({(0, 1): np.ones((2, 8))}, RATE, "one row"),
        ({(0, 1): sine() + 0j}, RATE, "real numbers"),
        ({(0, 1): sine() + 9}, RATE, "stops at ±10 V"),
        ({(0, 1): sine()}, math.nan, "sample rate"),
        ({(0, 1): sine()}, 1e9, "VALUE read back '75000000'"),
    ],
)
def test_a_bad_request_is_refused_and_leaves_nothing_armed(waveforms, rate, message):
    with lab("siglent", safe=(0, 20)) as bench:
        bench.bank.load(BOTH, RATE)
        with pytest.raises(InstrumentError, match=message):
            bench.bank.load(waveforms, rate)
        assert bench.rack.outputs() == {}
        with pytest.raises(InstrumentError, match="nothing is armed"):
            bench.bank.fire()


@pytest.mark.parametrize("safe", [(3.3, 0.0), (0.0, math.inf), (math.nan, 1.0)])
def test_a_range_that_guards_nothing_is_refused(safe):
    with EmulatorRack(["keysight"]) as rack, pytest.raises(UnsafeLevel):
        GeneratorBank.open(rack.resources, safe)


def test_a_range_narrower_than_the_least_amplitude_is_refused():
    with (
        pytest.raises(UnsafeLevel, match="least amplitude"),
        lab("tektronix:AFG3052C", safe=(0.0, 0.05)),
    ):
        pass


@pytest.mark.parametrize("family", FAMILIES)
def test_an_unused_channel_is_safe_to_switch_on_by_hand(family):
    with lab(family) as bench:
        bench.bank.units[0].switch([2], on=True)
        bench.bank.units[0].wait()
        volts = bench.rack.output(0, 2).volts
    assert 1.5 < volts.min() <= volts.max() < 1.8


def test_a_closed_bank_plays_nothing():
    with lab("keysight") as bench:
        bench.bank.close()
        with pytest.raises(InstrumentError, match="closed"):
            bench.bank.load(BOTH, RATE)
