"""Ways in which other people's generator code has gone wrong, from public bug reports."""

import math
import re
import socket
import time

import numpy as np
import pytest

from instruments import GeneratorBank, InstrumentError, InstrumentLost, UnsafeLevel
from instruments.emulators import FAMILIES, EmulatorRack
from instruments.families import driver_for
from tests.instruments.helpers import (
    OUTPUT_OFF,
    RATE,
    SAFE,
    TRIGGER,
    UPLOAD,
    assert_plays,
    lab,
    sine,
)

each_family = pytest.mark.parametrize("family", FAMILIES)

# From 0.5 V to 2.5 V, so these are 1/8, 0, 1/4, 3/8, 5/8, 3/4, 1 and 1/8 of full scale.
RAMP = np.array([0.75, 0.5, 1.0, 1.25, 1.75, 2.0, 2.5, 0.75])
RAMP_UPLOADS = {
    # −32767 + 65534 f: −24575, −32767, −16384 (a tie, to even), −8192, 8192, 16384, 32767
    "keysight": (
        "SOUR1:DATA:ARB:DAC RELAYBENCH,#216",
        "a001 8001 c000 e000 2000 4000 7fff a001",
    ),
    # 16383 f, low byte first: 2048, 0, 4096, 6144, 10239, 12287, 16383
    "rigol": (
        ":SOUR1:TRAC:DATA:DAC16 VOLATILE,END,#216",
        "0008 0000 0010 0018 ff27 ff2f ff3f 0008",
    ),
    # −32768 + 65535 f, low byte first: −24576, −32768, −16384, −8192, 8191, 16383, 32767
    "siglent": (
        "C1:WVDT WVNM,relaybench1,LENGTH,16,FREQ,5000,AMPL,2,OFST,1.5,PHASE,0,WAVEDATA,",
        "00a0 0080 00c0 00e0 ff1f ff3f ff7f 00a0",
    ),
    # 16382 f: 2048, 0, 4096 (a tie), 6143, 10239, 12286 (a tie), 16382
    "tektronix": (
        "DATA:DATA EMEM1,#216",
        "0800 0000 1000 17ff 27ff 2ffe 3ffe 0800",
    ),
}


def sent(bench, pattern):
    return [c.text for c in bench.rack.units[0].log if re.search(pattern, c.text)]


@each_family
@pytest.mark.parametrize("points", [400, 600, 8193, 100_000])
def test_an_upload_with_line_feed_bytes_is_whole_and_swallows_no_command(family, points):
    """pyvisa-py bug report 311."""
    with lab(family) as bench:
        points = min(points, bench.bank.units[0].max_points)
        volts = np.random.default_rng(points).uniform(0.5, 2.5, points)
        volts[1:3] = 0.5, 2.5
        assert_plays(bench.play({(0, 1): volts})[0, 1], volts, bench.bank.units[0])
        data = b"".join(upload.data for upload in bench.uploads())
        assert len(data) == 2 * points
        assert (b"\n" in data) == (family != "siglent")


@pytest.mark.parametrize(
    ("family", "low", "high"), [("siglent", 0.538, 0.544), ("tektronix", 0.155, 0.173)]
)
@pytest.mark.parametrize("points", [4000, 8000])  # block headers of odd and even length
def test_codes_whose_high_byte_is_a_line_feed_survive_a_raw_socket(family, low, high, points):
    volts = 1 + np.linspace(low, high, points)
    volts[1:3] = 1, 2
    with lab(family) as bench:
        assert_plays(bench.play({(0, 1): volts})[0, 1], volts, bench.bank.units[0])


@each_family
def test_an_asymmetric_ramp_gives_the_bytes_worked_out_from_the_manuals(family):
    """PyVISA bug report 885: type, sign, byte order and both extreme codes."""
    text, data = RAMP_UPLOADS[family]
    with lab(family) as bench:
        bench.play({(0, 1): RAMP})
        assert bench.uploads() == [(text, bytes.fromhex(data))]


@each_family
def test_a_block_has_one_header_that_counts_its_bytes(family):
    """PyVISA bug report 686."""
    with lab(family) as bench:
        bench.play({(0, 1): sine(20_000)})
        log = list(bench.rack.units[0].log)
        blocks = [index for index, command in enumerate(log) if command.data]
        assert len(blocks) == (3 if family == "rigol" else 1)
        assert sum(len(log[index].data) for index in blocks) == 40_000
        for index in blocks:
            text, data = log[index]
            assert re.findall(r"#5(\d+)$", text) == [str(len(data))] * (family != "siglent")
            assert text.count("#") == (family != "siglent")
            assert log[index + 1].text == "*OPC?"


def test_the_older_dg1022_is_not_taken_for_a_dg1022z():
    """PyVISA bug report 891."""
    with EmulatorRack(["rigol:DG1022"]) as rack:
        with pytest.raises(InstrumentError, match=r"no driver for .*DG1022,"):
            GeneratorBank.open(rack.resources, SAFE)
        assert [command.text for command in rack.units[0].log] == ["*IDN?"]
    assert driver_for("", "RIGOL TECHNOLOGIES,dg1022z ,DG1ZA1,03.01.12  ").__name__ == "Rigol"


@each_family
def test_an_error_queued_by_an_upload_is_quoted_and_nothing_plays(family):
    """PyVISA bug report 891."""
    with lab(family) as bench:
        bench.rack.faults(0).queue_error('-220,"Parameter error"', on=UPLOAD)
        with pytest.raises(InstrumentError, match='-220,"Parameter error"'):
            bench.play({(0, 1): sine()})
        assert bench.levels == sent(bench, TRIGGER) == []


@pytest.mark.parametrize(
    ("family", "command"),
    [
        ("keysight", "FUNC ARB"),
        ("keysight", "FUNC:ARB RELAY"),
        ("rigol", "APPL:ARB"),
        ("rigol:DG972", "APPL:SEQ"),
        ("keysight:33220A", "FUNC:USER V"),
        ("tektronix:AFG3022B", "FUNC EMEM"),
        ("siglent", "ARWV NAME"),
        ("siglent", "WVTP,ARB"),
        ("tektronix", "FUNC EMEM"),
        ("tektronix", "DATA:D"),
    ],
)
def test_a_waveform_that_is_not_selected_is_caught_before_the_output_goes_on(family, command):
    """PyVISA bug report 503."""
    with lab(family) as bench:
        bench.rack.faults(0).ignore_command(command, times=math.inf)
        with pytest.raises(InstrumentError, match="read back"):
            bench.bank.load({(0, 1): sine()}, RATE)
        assert bench.levels == []


@each_family
def test_whatever_the_last_user_left_one_trigger_gives_one_right_play(family):
    """tm_devices bug report 440."""
    with lab(family, family, left_on=True) as bench:
        assert bench.rack.outputs() == {}
        waveforms = {(0, 1): sine(), (0, 2): sine(peak=0.5), (1, 2): sine(phase=2)}
        shot = bench.play(waveforms)
        for key, volts in waveforms.items():
            assert shot[key].mode == "armed"
            assert_plays(shot[key], volts, bench.bank.units[0])


@each_family
def test_a_late_reply_is_not_taken_for_the_next_and_the_trigger_is_not_repeated(family):
    """pyvisa-py bug report 376."""
    with lab(family, timeout=0.25) as bench:
        bench.bank.load({(0, 1): sine()}, RATE)
        bench.rack.faults(0).delay_reply(0.35)
        with pytest.raises(InstrumentLost, match="timed out"):
            bench.bank.fire()
        with pytest.raises(InstrumentError, match="nothing is armed"):
            bench.bank.fire()
        time.sleep(0.15)
        assert len(sent(bench, TRIGGER)) == len(bench.shots) == 1
        assert len(sent(bench, r"\*IDN")) == 2
        assert_plays(bench.play({(0, 1): sine()})[0, 1], sine(), bench.bank.units[0])


@pytest.mark.parametrize(("listening", "cause"), [(False, "refused"), (True, "timed out")])
def test_a_refusing_or_silent_port_fails_in_time_and_is_named(listening, cause):
    """pyvisa-py bug report 88."""
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        resource = f"TCPIP::127.0.0.1::{port.getsockname()[1]}::SOCKET"
        start = time.monotonic()
        with pytest.raises(InstrumentLost, match=cause) as raised:
            GeneratorBank.open([resource], SAFE, timeout=0.1)
        assert time.monotonic() - start < 2  # PyVISA's own limits are 2 s and 10 s
        assert str(raised.value).count(resource) == 1


@each_family
def test_writes_are_not_merged_and_a_reset_in_mid_setup_ends_with_outputs_off(family):
    """instro bug report 156."""
    with lab(family) as bench:
        connection = bench.bank.units[0].link._socket
        assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
        bench.rack.faults(0).drop_connection(on=UPLOAD)
        with pytest.raises(InstrumentLost, match=f"{bench.rack.resources[0]}: link lost"):
            bench.bank.load({(0, 1): sine()}, RATE)
        assert re.search(OUTPUT_OFF, sent(bench, f"{UPLOAD}|{OUTPUT_OFF}")[-1])


@each_family
@pytest.mark.parametrize("sample", [3.3000001, -1e-9, math.nan, math.inf, -math.inf])
def test_a_sample_out_of_range_is_refused_before_anything_is_sent(family, sample):
    """Qcodes_contrib_drivers pull request 132."""
    volts = sine()
    volts[17] = sample
    with lab(family, family) as bench:
        bench.rack.units[0].log.clear()
        with pytest.raises(UnsafeLevel, match="channel 2: sample 17 is"):
            bench.bank.load({(0, 1): sine(), (1, 2): volts}, RATE)
        assert sent(bench, "") == sent(bench, r"OUTP\d?(:STAT)?(\?| OFF| 0)")


@pytest.mark.parametrize(
    ("family", "top"),
    [("keysight", "7fff"), ("rigol", "ff3f"), ("siglent", "ff7f"), ("tektronix", "3ffe")],
)
def test_exact_full_scale_is_the_top_code(family, top):
    with lab(family) as bench:
        played = bench.play({(0, 1): np.array([0, 3.3, 0, 0, 0, 0, 0, 0])})[0, 1].volts
        assert bench.uploads()[0].data[2:4].hex() == top
        assert played[:2].tolist() == [0, 3.3]
