"""Playing and switching off over VXI-11, a serial port and USB, through the real VISA library."""

import math
from importlib import metadata

import numpy as np
import pytest

from instruments import GeneratorBank, InstrumentError, InstrumentLost
from instruments.emulators import EmulatorRack
from tests.instruments.buses import Serial, Usb, Vxi11, lab_on
from tests.instruments.helpers import RATE, SAFE, assert_plays, sine

each_bus = pytest.mark.parametrize("kind", [Vxi11, Serial, Usb])
ONE = {(0, 1): sine()}
SHORT = 0.25


@pytest.mark.parametrize(
    ("kind", "model"),
    [
        *((Vxi11, model) for model in ("keysight", "rigol", "siglent", "tektronix")),
        *((Usb, model) for model in ("keysight:33220A", "rigol:DG812", "siglent", "tektronix")),
        (Serial, "keysight"),
    ],
)
def test_a_waveform_with_line_feed_bytes_plays(kind, model):
    volts = np.random.default_rng(1).uniform(0.5, 2.5, 3000)
    with lab_on(kind, model) as (bench, _):
        assert_plays(bench.play({(0, 1): volts})[0, 1], volts, bench.bank.units[0])
        assert b"\n" in bench.uploads()[-1].data


@each_bus
def test_after_a_timeout_the_outputs_go_off_and_the_late_reply_is_dropped(kind):
    """pyvisa-py cannot clear a serial port or USB. The reply comes after the bus is reopened."""
    with lab_on(kind, "keysight", SHORT) as (bench, _):
        bench.bank.load(ONE, RATE)
        bench.rack.faults(0).delay_reply(2 * SHORT)
        with pytest.raises(InstrumentLost, match="timed out") as raised:
            bench.bank.fire()
        assert "STILL BE ON" not in str(raised.value)
        assert bench.rack.outputs() == {}
        assert len(bench.shots) == 1
        assert_plays(bench.play(ONE)[0, 1], sine(), bench.bank.units[0])


@pytest.mark.parametrize(
    ("kind", "failing"),
    [
        (Vxi11, {"write": 1}),
        (Vxi11, {"write": 2}),
        (Vxi11, {"write": 1, "clear": math.inf}),
        (Vxi11, {"write": 1, "link": 1}),
        (Serial, {"write": 1}),
        (Usb, {"write": 1}),
    ],
)
def test_outputs_go_off_when_the_command_is_cut_short_and_recovery_fails_too(kind, failing):
    with lab_on(kind, "keysight", SHORT) as (bench, bus):
        bench.play(ONE)
        bus.failing.update(failing)
        bench.bank.off()
        assert bench.rack.outputs() == {}
        assert_plays(bench.play(ONE)[0, 1], sine(), bench.bank.units[0])


def test_the_old_session_switches_off_when_no_new_one_can_be_had():
    with lab_on(Vxi11, "keysight", SHORT) as (bench, bus):
        bench.play(ONE)
        bus.failing.update(write=1, link=math.inf)
        with pytest.raises(InstrumentLost, match="MAY STILL BE ON"):
            bench.bank.off()
        assert bench.rack.outputs() == {}


def test_a_second_try_to_reconnect_switches_off_when_the_old_session_is_dead():
    with lab_on(Vxi11, "keysight", SHORT) as (bench, bus):
        bench.play(ONE)
        bench.rack.faults(0).drop_connection()
        bus.failing.update(link=1)
        bench.bank.off()
        assert bench.rack.outputs() == {}


@each_bus
@pytest.mark.parametrize("identity", ["silent", "garbled"])
def test_a_unit_that_does_not_say_who_it_is_is_switched_off_all_the_same(kind, identity):
    with lab_on(kind, "keysight", SHORT) as (bench, _):
        unit, known = bench.rack.units[0], bench.rack.units[0].identity
        bench.play(ONE)
        bench.bank.units[0].link.close()
        if identity == "silent":
            unit.faults.go_silent()
        else:
            unit.identity = "\x00?"
        with pytest.raises(InstrumentLost, match="MAY STILL BE ON"):
            bench.bank.off()
        unit.identity = known
        unit.faults.clear()
        bench.bank.units[0].link.open()
        bench.bank.units[0].link.identify()  # by now it has heard all that was sent
        assert bench.rack.outputs() == {}


def test_a_block_cut_short_on_a_serial_port_does_not_swallow_the_commands_after_it(monkeypatch):
    with lab_on(Serial, "keysight", SHORT) as (bench, _):
        session = bench.bank.units[0].link._session
        write_raw = session.write_raw

        def interrupted(message):
            if b"#4" not in message:
                return write_raw(message)
            write_raw(message[:100])
            raise KeyboardInterrupt

        monkeypatch.setattr(session, "write_raw", interrupted)
        with pytest.raises(KeyboardInterrupt) as raised:
            bench.bank.load(ONE, RATE)
        assert not hasattr(raised.value, "__notes__")
        assert_plays(bench.play(ONE)[0, 1], sine(), bench.bank.units[0])


def test_a_reply_that_a_killed_process_left_on_usb_is_not_taken_for_the_identity():
    with EmulatorRack(["rigol"]) as rack, Usb(rack.units[0]) as bus:
        bus.take(b"*OPC?", end=True)
        with GeneratorBank.open([bus.resource], SAFE, settle=0) as bank:
            assert bank.units[0].model == "DG1062Z"


def test_a_siglents_reply_that_never_ends_is_read_once():
    with lab_on(Vxi11, "siglent") as (bench, bus):
        bench.play(ONE)
        assert bus.reads_of_it == 1
        bench.rack.faults(0).ignore_command("WAVEDATA")
        with pytest.raises(InstrumentError, match="holds 800 points, which are not the 2000"):
            bench.play({(0, 1): sine(2000)})


@pytest.mark.parametrize(("settle", "asks_again"), [(0, True), (None, False)])
def test_a_busy_tektronix_is_waited_for_or_asked_again(settle, asks_again, clock):
    with lab_on(Vxi11, "tektronix", settle=settle, realtime=True) as (bench, _):
        bench.rack.units[0].clock = clock
        for _ in range(2):
            bench.bank.load(ONE, RATE)
        assert (
            any("the read failed (VI_ERROR_IO)" in line for line in bench.transcript) == asks_again
        )
        assert sum(line.endswith("# opening") for line in bench.transcript) == 1


def test_an_sdg1000x_on_usb_is_switched_off_and_sent_no_waveform():
    with EmulatorRack(["siglent:SDG1032X"]) as rack, Usb(rack.units[0]) as bus:
        rack.faults(0).leave_state()
        with GeneratorBank.open([bus.resource], SAFE, settle=0) as bank:
            assert rack.outputs() == {}
            assert "needs LAN" in bank.warnings[0]
            with pytest.raises(InstrumentError, match="needs LAN"):
                bank.load(ONE, RATE)
        assert not any(command.data for command in rack.units[0].log)


def test_a_usb_generator_that_is_not_found_is_lost_and_the_usual_causes_are_named():
    with EmulatorRack(["rigol"]) as rack, Usb(rack.units[0]) as bus:
        bus.plugged_in = False
        with pytest.raises(InstrumentLost, match=r"No device found.*udev.*WinUSB"):
            GeneratorBank.open([bus.resource], SAFE)


def test_a_plain_install_brings_pyusb_and_a_libusb(pytestconfig):
    assert '"pyvisa-py[usb-full]' in pytestconfig.inipath.read_text(encoding="utf-8")
    extra = [line for line in metadata.requires("pyvisa-py") if "usb-full" in line]
    assert {line.partition(";")[0] for line in extra} >= {"pyusb", "libusb-package"}
