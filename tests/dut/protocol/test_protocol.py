"""The bytes on the wire, worked out from docs/protocol.md, and both parsers under noise."""

import contextlib
import random
import struct

import numpy as np
import pytest

from dut import BoardError, LinkHealth, Stream, build_firmware
from dut.protocol.configuration import setup_commands
from dut.protocol.decoding import decode_capture
from dut.protocol.framing import DELIMITER, LONGEST_FRAME, frame, unframe
from dut.protocol.layout import layout_of, layout_tag
from dut.protocol.messages import Kind, Status
from dut.serial.splitter import Splitter
from dut.simulation.process import FirmwareProcess
from tests.dut.probes import ECHO, METER, connected, make_setup, noise, record

SETUP = bytes.fromhex("03 0100 2000 00004842 01 00 00000045 0000803f")
BLOCK = bytes.fromhex("04 0200 05 6d65746572 01 01 05 04 0000c842 01 0000 0000803f")
STREAMS = bytes.fromhex("05 0300 0500 02 0100 0000 0100 20 0200 0100")
START = bytes.fromhex("06 0400 02000000 78563412")


@contextlib.contextmanager
def powered(image):
    with contextlib.closing(FirmwareProcess([str(image)], patience=20)) as firmware:
        firmware.power_on(1_000_000, "test")
        yield firmware


def messages(pins):
    return [unframe(encoded) for encoded in Splitter(DELIMITER).feed(bytes(pins.uart))]


def ask(firmware, message):
    (answer,) = messages(firmware.receive(frame(message)))
    return answer


def ticks(firmware, codes):
    return firmware.convert(np.tile(np.array(codes, dtype=np.uint16), (8, 1)))


def test_a_frame_carries_the_published_crc_check_value():
    assert frame(b"123456789") == b"\x0e123456789\x26\x39\xf4\xcb\x00"


def test_the_client_sends_the_documented_commands(probe_image):
    setup = make_setup(streams=[Stream("b0.trip"), Stream("b0.y", 2, 1)])
    with connected(probe_image) as board:
        bodies = [command.body for command in setup_commands(setup, board.info)]
    assert bodies == [SETUP[3:], BLOCK[3:], STREAMS[3:]]


@pytest.mark.parametrize("flags", [(), ("-DRB_OCTET=uint16_t",)], ids=["8-bit", "16-bit octets"])
def test_the_firmware_sends_the_documented_frames(probe_source, flags):
    with powered(build_firmware(probe_source, flags=flags)) as firmware:
        assert ask(firmware, SETUP) == bytes.fromhex("83 0100 00")
        assert ask(firmware, BLOCK) == bytes.fromhex("84 0200 00")
        assert ask(firmware, STREAMS) == bytes.fromhex("85 0300 00")
        started = "86 0400 00 0100 02000000 78563412 006a1800 e8030000 0c 00"
        assert ask(firmware, START) == bytes.fromhex(started)
        data, end = messages(ticks(firmware, [0x123, 0x900]))
    # 0x123 and no trip; then 0x900, a trip, and 256.0, which is 0x43800000.
    bits = 0x123 | 0 << 12 | 0x900 << 14 | 1 << 26 | 0x43800000 << 28
    assert data == bytes.fromhex("41 0100 00000000 02") + bits.to_bytes(8, "little")
    assert end == bytes.fromhex("42 0100 02000000") + bytes(20)


def test_a_repeated_command_is_answered_but_not_carried_out_again(probe_image):
    with powered(probe_image) as firmware:
        ask(firmware, SETUP)
        assert ask(firmware, BLOCK) == ask(firmware, BLOCK)
        second_blocks_output = bytes.fromhex("05 0300 0600 20 0100 0000")
        assert ask(firmware, second_blocks_output)[3] == Status.MALFORMED


def test_a_refusal_voids_the_setup(probe_image):
    with powered(probe_image) as firmware:
        ask(firmware, SETUP)
        assert ask(firmware, BLOCK.replace(b"meter", b"motor"))[3] == Status.UNKNOWN_ALGORITHM
        assert ask(firmware, START)[3] == Status.NOT_SET_UP


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ("0000c842", "0000c07f", Status.MALFORMED),
        ("0000c842", "0000807f", Status.MALFORMED),
        ("01010504", "01010604", Status.WRONG_SHAPE),
        ("c842010000", "c842010100", Status.MALFORMED),
    ],
    ids=["NaN", "infinity", "output count", "its own output as input"],
)
def test_the_firmware_checks_a_block(probe_image, old, new, status):
    with powered(probe_image) as firmware:
        ask(firmware, SETUP)
        assert ask(firmware, bytes.fromhex(BLOCK.hex().replace(old, new)))[3] == status


def test_protection_goes_on_after_the_capture_and_after_a_new_hello(probe_image):
    with powered(probe_image) as firmware:
        for command in (SETUP, BLOCK, START):
            ask(firmware, command)
        assert messages(ticks(firmware, [2048, 2048]))[-1][0] == Kind.END
        ask(firmware, bytes.fromhex("01 0100 0100"))
        later = ticks(firmware, [2048, 4000, 4000, 2048])
    assert (later.trips, later.uart) == ([(3, True), (5, False)], b"")


def mutated(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 1, 4])] = rng.randbytes(rng.choice([0, 1, 1, 1, 4]))
    return bytes(data)


def test_the_firmware_survives_noise_and_mutated_commands(sanitized_image):
    rng = random.Random(1)
    negative_level = BLOCK.replace(struct.pack("<f", 100), struct.pack("<f", -100))
    statuses = set()
    with powered(sanitized_image) as firmware:
        for _ in range(600):
            block = rng.choice([BLOCK] * 9 + [negative_level])
            commands = [SETUP, block, STREAMS, START, bytes.fromhex("02 0500 0000")]
            victim = rng.randrange(len(commands))
            commands[victim] = mutated(rng, commands[victim])
            answers = messages(firmware.receive(b"".join(map(frame, commands))))
            statuses |= {answer[3] for answer in answers if answer[0] & 0x80}
            ticks(firmware, [rng.randrange(4096)] * 3)
            junk = [
                rng.randbytes(rng.randrange(900)),
                bytes(40),
                frame(BLOCK)[: rng.randrange(20)],
                frame(b"\x04" + rng.randbytes(rng.randrange(630, 900))),
            ]
            firmware.receive(rng.choice(junk) + b"\0")
            assert ask(firmware, bytes.fromhex("01 0900 0100"))[:6].hex() == "810900000100"
    assert statuses >= set(Status) - {Status.OUT_OF_MEMORY}


@pytest.fixture(scope="module")
def good(probe_image):
    streams = [Stream("b0.y", 3, 1), Stream("b0.trip"), Stream("b1.label", 2)]
    setup = make_setup([METER, ECHO], streams, channels=2)
    with connected(probe_image) as board:
        return setup, record(board, setup, 200).raw


def assert_flagged(raw, setup):
    """Nothing that is kept may be wrong, and the harm must show."""
    with contextlib.suppress(BoardError):
        capture = decode_capture(raw, layout_of(setup))
        assert not capture.link.clean
        kept = capture.outputs["b0.trip"].index
        np.testing.assert_array_equal(capture.codes[:, kept], noise(0, 200)[:2, kept])


def test_every_damaged_lost_or_added_byte_shows(good):
    setup, raw = good
    assert decode_capture(raw, layout_of(setup)).link.clean
    for at in range(len(raw)):
        assert_flagged(raw[:at] + bytes([raw[at] ^ 1 << at % 8]) + raw[at + 1 :], setup)
        assert_flagged(raw[:at] + raw[at + 1 :], setup)
        assert_flagged(raw[:at] + b"\0" + raw[at:], setup)


def test_every_lost_doubled_or_swapped_frame_shows(good):
    setup, raw = good
    frames = [encoded + b"\0" for encoded in raw.split(b"\0")[:-1]]
    assert len(frames) == 6
    for n in range(len(frames)):
        assert_flagged(b"".join(frames[:n] + frames[n + 1 :]), setup)
        assert_flagged(b"".join(frames[: n + 1] + frames[n:]), setup)
    for n in range(len(frames) - 1):
        assert_flagged(b"".join([*frames[:n], frames[n + 1], frames[n], *frames[n + 2 :]]), setup)


def rewritten(raw, number, change):
    frames = [unframe(encoded) for encoded in raw.split(b"\0")[:-1]]
    frames[number] = change(frames[number])
    return b"".join(map(frame, frames))


def test_a_frame_of_another_capture_is_never_taken(good):
    setup, raw = good
    capture = decode_capture(
        rewritten(raw, 2, lambda data: b"\x41\x09" + data[2:]), layout_of(setup)
    )
    assert (capture.link.damaged_frames, capture.link.lost_samples) == (1, 64)
    assert not capture.codes[:, 64:128].any()


def test_the_boards_own_counts_and_costs_are_reported(good):
    setup, raw = good
    raw = rewritten(raw, 0, lambda started: started[:-1] + b"\x01")
    raw = rewritten(raw, -1, lambda end: end[:7] + struct.pack("<IIIQ", 2, 3, 900, 200 << 32))
    capture = decode_capture(raw, layout_of(setup))
    assert (capture.link.dropped_frames, capture.link.overruns) == (2, 3)
    assert (capture.worst_cost, capture.mean_cost, capture.cost_unit) == (900, 2**32, "cycles")


def test_mutated_messages_with_a_good_crc_raise_nothing_but_board_errors(good):
    setup, raw = good
    rng = random.Random(2)
    flagged = 0
    for _ in range(1000):
        changed = rewritten(raw, rng.randrange(6), lambda message: mutated(rng, message))
        with contextlib.suppress(BoardError):
            capture = decode_capture(changed, layout_of(setup))
            assert capture.codes.shape == (2, 200) or not capture.link.clean
            flagged += not capture.link.clean
    assert flagged > 300


def test_raw_bytes_are_not_read_with_another_setup(good):
    with pytest.raises(BoardError, match="other channels or outputs"):
        decode_capture(good[1], layout_of(make_setup()))


def test_the_splitter_finds_frames_across_any_cuts_in_bounded_memory():
    rng = random.Random(3)
    sent = [rng.randbytes(rng.randrange(1, 600)) for _ in range(50)]
    stream = b"\xff" * 50_000 + b"\0" + b"".join(map(frame, sent))
    splitter, found = Splitter(DELIMITER), []
    while stream:
        size = rng.randrange(1, 700)
        found += map(unframe, splitter.feed(stream[:size]))
        stream = stream[size:]
        assert len(splitter.rest) <= LONGEST_FRAME + 1
    assert found == [None, *sent]


def shorten(capture_id, samples):
    return frame(bytes.fromhex("07 0500") + struct.pack("<HI", capture_id, samples))


@contextlib.contextmanager
def capturing(image, samples):
    """The firmware after 70 samples, the layout, and the bytes that it has sent."""
    layout = layout_of(make_setup(streams=[Stream("b0.trip"), Stream("b0.y", 2, 1)]))
    with powered(image) as firmware:
        for command in (SETUP, BLOCK, STREAMS):
            ask(firmware, command)
        start = START[:3] + struct.pack("<II", samples, layout_tag(layout))
        raw = firmware.receive(frame(start)).uart + ticks(firmware, range(70)).uart
        yield firmware, layout, raw


@pytest.mark.parametrize(("asked", "taken"), [(100, 100), (10, 71)], ids=["in time", "late"])
def test_a_shortened_capture_is_whole_and_keeps_its_totals(probe_image, asked, taken):
    with capturing(probe_image, 500) as (firmware, layout, raw):
        answer = firmware.receive(shorten(1, asked))
        assert messages(answer) == [bytes.fromhex("87 0500 00 0100") + struct.pack("<I", asked)]
        firmware.overrun(1)
        rest = ticks(firmware, range(70, 500)).uart
    capture = decode_capture(bytes(raw + answer.uart + rest), layout)
    assert capture.codes.tolist() == [list(range(taken))]
    assert capture.link == LinkHealth(overruns=1)
    # An early end that the board never announced is not believed.
    assert "no closing frame" in decode_capture(bytes(raw + rest), layout).link.problem


@pytest.mark.parametrize(("capture_id", "samples"), [(2, 500), (1, 70)], ids=["another", "over"])
def test_only_the_capture_under_way_is_shortened(probe_image, capture_id, samples):
    with capturing(probe_image, samples) as (firmware, layout, raw):
        assert firmware.receive(shorten(capture_id, 10)).uart == b""
        capture = decode_capture(bytes(raw + ticks(firmware, range(70, 500)).uart), layout)
    assert (capture.link.clean, capture.codes.shape[1]) == (True, samples)
