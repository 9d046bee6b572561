"""The emulators, driven with no driver: they are strict, and show what an output really gives."""

import struct

import numpy as np
import pytest

from instruments.emulators import FAMILIES, EmulatorRack
from tests.instruments.helpers import RATE, SAFE, Terminal, lab, sine, terminal

SCPI_FAMILIES = ["keysight", "rigol", "tektronix"]
EIGHT_POINTS = b"#216" + bytes(14) + b"\x10\x10"


def span(rack, channel=1):
    volts = rack.output(0, channel).volts
    return volts.min(), volts.max()


@pytest.mark.parametrize("family", FAMILIES)
def test_at_power_on_a_high_impedance_load_sees_twice_the_set_volts(family):
    with terminal(family) as (rack, client):
        levels = []
        rack.on_level = lambda *level: levels.append(level)
        assert rack.output(0, 1).mode == "off"
        if family == "siglent":
            client.send("C1:BSWV AMP,2,OFST,1.5", "C1:OUTP ON")
        else:
            client.send("VOLT 2", "VOLT:OFFS 1.5", "OUTP ON")
        client.ask("*OPC?")
        assert levels == [(0, 1, 1.0, 5.0)]
        assert rack.output(0, 1).mode == "free_running"


@pytest.mark.parametrize("family", FAMILIES)
def test_the_last_users_state_is_dangerous(family):
    with EmulatorRack([family]) as rack:
        rack.faults(0).leave_state()
        assert span(rack, 1)[1] > SAFE[1]
        assert span(rack, 2)[1] > SAFE[1]


def test_the_load_setting_changes_the_display_and_not_the_output():
    with terminal("keysight") as (rack, client):
        reply = client.ask("VOLT 1;:OUTP ON;:OUTP:LOAD INF;LOAD?;:VOLT?")
        assert [float(field) for field in reply.split(";")] == [9.9e37, 2.0]
        assert span(rack) == (-1, 1)


def test_a_bare_amplitude_is_in_the_panels_unit():
    with terminal("tektronix") as (rack, client):
        client.ask("OUTP1:IMP INF;STAT 1;:VOLT:UNIT VRMS;:VOLT 1;*OPC?")
        assert span(rack)[1] == pytest.approx(2**0.5, abs=1e-3)
        client.ask("VOLT 1.23456VPP;*OPC?")
        assert span(rack)[1] == 1.235 / 2


@pytest.mark.parametrize("family", SCPI_FAMILIES)
def test_short_long_and_relative_forms_are_the_same_command(family):
    with terminal(family) as (_, client):
        client.send("*CLS", "source2:Voltage:level:immediate:offset 0.25 V; AMPLitude 1\r")
        assert float(client.ask(":SOUR2:VOLT:OFFS?")) == 0.25
        assert float(client.ask("SOURCE2:VOLT?")) == 1
        assert float(client.ask("VOLT:OFFS?")) == 0
        assert "No error" in client.ask("SYSTem:ERRor?")


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("VOLTA 1", -113),
        ("SOUR1:VOLT 1;SOUR1:VOLT 1", -113),
        ("NOTHING?", -113),
        (b"\xff\xb2 1", -113),
        ("OUTP3 ON", -114),
        ("VOLT", -109),
        ("VOLT nan", -104),
        ("VOLT 1 OHM", -131),
        ("VOLT 11", -222),
        ("OUTP MAYBE", -224),
        ("*RST 1", -108),
        ("*TRG", -211),
        ("FUNC:ARB MISSING", 785),
        ("DATA:ARB:DAC THIRTEEN_LONG,1,2,3,4,5,6,7,8", -224),
        ("DATA:ARB:DAC A,1,2,3", -222),
        ("DATA:ARB:DAC A,1,2,3,4,5,6,7,-32768", -222),
        (b"DATA:ARB:DAC A,#217" + bytes(17), -161),
        (b"DATA:ARB:DAC A," + EIGHT_POINTS + b"extra", -161),
        (b"DATA:ARB:DAC A," + EIGHT_POINTS + b";*RST;:DATA:ARB:DAC A," + EIGHT_POINTS, 786),
    ],
)
def test_a_keysight_queues_one_error_for_a_bad_command(command, code):
    with terminal("keysight") as (_, client):
        client.send(command)
        assert int(client.ask("SYST:ERR?").split(",")[0]) == code
        assert client.ask("SYST:ERR?") == '+0,"No error"'


def test_the_error_queue_holds_twenty():
    with terminal("keysight") as (_, client):
        client.send(*["BAD"] * 25)
        assert [client.ask("SYST:ERR?")[:4] for _ in range(21)] == ["-113"] * 19 + ["-350", '+0,"']


def test_a_keysight_ignores_triggers_and_holds_back_opc_while_it_bursts():
    with terminal("keysight") as (rack, client):
        shots = []
        rack.on_trigger = shots.append
        client.ask("FREQ 5;:TRIG:SOUR BUS;:BURS ON;:OUTP ON;*TRG;*TRG;*IDN?")
        assert len(shots) == 1
        client.ask("*OPC?")
        client.ask("*TRG;*IDN?")
        assert len(shots) == 2


def test_apply_undoes_a_burst_and_switches_the_output_on():
    with terminal("keysight") as (rack, client):
        assert client.ask("TRIG:SOUR BUS;:BURS ON;:APPL:SIN 50,1,0;:TRIG:SOUR?") == "IMM"
        assert rack.output(0, 1).mode == "free_running"


def test_a_rigol_stretches_a_short_upload_in_frequency_mode_and_drops_its_burst():
    with terminal("rigol") as (rack, client):
        client.send(":SOUR1:BURS ON", b":SOUR1:TRAC:DATA:DAC16 VOLATILE,END," + EIGHT_POINTS)
        assert client.ask(":SOUR1:BURS?") == "OFF"
        assert len(rack.units[0].channels[0].arb) == 8192


def test_a_siglent_upload_ends_at_a_line_feed():
    with terminal("siglent") as (rack, client):
        client.send(b"C1:WVDT WVNM,a,WAVEDATA," + struct.pack("<6h", 1, 2, 3, 10, 5, 6))
        assert client.ask("SYST:ERR?").startswith("-113")
        assert rack.units[0].files["a"] == struct.pack("<3h", 1, 2, 3)


def test_a_siglent_drops_burst_settings_and_clamps_in_silence():
    with terminal("siglent") as (_, client):
        client.send("C1:BTWV TRSR,MAN", "C1:BursTWaVe STATE,ON", "C1:BSWV AMP,50")
        assert ",TRSR,INT," in client.ask("C1:BTWV?")
        assert ",AMP,10V," in client.ask("C1:BSWV?")
        assert client.ask("SYST:ERR?") == '0,"No error"'


def test_a_line_feed_that_ends_a_segment_deafens_a_tektronix_until_it_restarts():
    with terminal("tektronix") as (rack, client):
        assert client.ask("SYST:ERR?") == '-500,"Power on"'
        client.send(b"DATA:DATA EMEM1,#44000" + b"\x00\n" * 2000)
        client.socket.settimeout(0.2)
        with pytest.raises(TimeoutError):
            client.ask("*IDN?")
        rack.faults(0).power_off()
        rack.faults(0).power_on()
        again = Terminal(rack.resources[0])
        assert again.ask("*IDN?").startswith("TEKTRONIX,AFG31102,")
        again.close()


def test_a_tektronix_wraps_codes_past_its_top():
    with terminal("tektronix") as (rack, client):
        client.send(b"DATA:DATA EMEM1,#14" + struct.pack(">2H", 16382, 16384))
        client.ask("FUNC EMEM1;:OUTP ON;*OPC?")
        assert rack.output(0, 1).volts.tolist() == [1, -1]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_follower_that_misses_the_trigger_is_left_out_of_the_shot(family):
    with lab(family, family) as bench:
        waveforms = {(0, 1): sine(), (1, 1): sine()}
        bench.rack.faults(1).miss_trigger()
        assert list(bench.play(waveforms)) == [(0, 1)]
        assert list(bench.play(waveforms)) == [(0, 1), (1, 1)]


def test_the_dacs_steps_show_at_the_output():
    with lab("tektronix") as bench:
        played = bench.play({(0, 1): np.linspace(1, 2, 100_000)}, RATE)[0, 1].volts
        steps = (played - 1) * 16382
        assert np.abs(steps - np.rint(steps)).max() < 1e-4


def test_an_exception_in_a_callback_is_raised_on_closing():
    with pytest.raises(ZeroDivisionError), terminal("keysight") as (rack, client):
        rack.on_level = lambda *_: 1 / 0
        with pytest.raises(ConnectionError):
            client.ask("OUTP ON;*OPC?")


def test_an_unknown_family_is_refused():
    with pytest.raises(ValueError, match="keysight, rigol, siglent, tektronix"):
        EmulatorRack(["agilent"])
