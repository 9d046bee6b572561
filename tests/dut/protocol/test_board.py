"""The client and the firmware's core, end to end."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from dut import Board, BoardError, Channel, Setup, SimulatedBoard, Stream, build_firmware
from dut.build.firmware import build_id
from dut.errors import FirmwareFault
from dut.protocol.configuration import setup_commands
from dut.protocol.decoding import decode_capture
from dut.protocol.layout import baud_needed
from dut.protocol.messages import Kind
from reference import ALGORITHMS, Chain, Sampling
from tests.dut.firmware.twin import assert_twins_agree
from tests.dut.probes import ECHO, FAULT, METER, connected, make_setup, noise, record


@pytest.fixture(scope="module")
def board(probe_image):
    with connected(probe_image, baud=10**9) as board:
        yield board


def signal(samples):
    return noise(0, samples)[0] - 2048.0


def once(kind, change, skip=0):
    """A tamper function that changes one frame of a kind."""
    seen = []

    def tamper(frame):
        if frame[1:2] != bytes([kind]):
            return frame
        seen.append(frame)
        return change(frame) if len(seen) == skip + 1 else frame

    return tamper


def test_the_board_describes_itself(board, probe_source):
    info = board.info
    assert (info.protocol, info.inputs, info.adc_bits, info.adc_reference) == (1, 8, 12, 3.0)
    assert info.algorithms == ("meter", "echo", "fault")
    assert info.build_id == build_id(probe_source)


@pytest.mark.parametrize("samples", [1, 63, 64, 65, 70_000])
def test_codes_and_thinned_outputs_arrive_exactly(board, samples):
    streams = [Stream("b0.trip"), Stream("b0.y", 7, 3), Stream("b0.count", 2)]
    setup = make_setup(streams=streams, channels=3)
    capture = record(board, setup, samples)
    assert capture.link.clean
    assert capture.sample_rate == 1600
    np.testing.assert_array_equal(capture.codes, noise(0, samples)[:3])
    np.testing.assert_array_equal(capture.outputs["b0.trip"].value, signal(samples) > 100)
    np.testing.assert_array_equal(capture.outputs["b0.y"].index, np.arange(3, samples, 7))
    np.testing.assert_array_equal(capture.outputs["b0.y"].value, signal(samples)[3::7])
    np.testing.assert_array_equal(capture.outputs["b0.count"].value, np.arange(0, samples, 2) + 1)
    np.testing.assert_array_equal(decode_capture(capture.raw, capture.layout).codes, capture.codes)


def test_a_chain_without_blocks_reads_any_adc_input(board):
    setup = replace(make_setup([]), channels=(Channel("x0", 7, 0, 1), Channel("x1", 2, 0, 1)))
    np.testing.assert_array_equal(record(board, setup, 10).codes, noise(0, 10)[[7, 2]])


def test_each_start_puts_the_blocks_at_rest(board):
    first = record(board, make_setup(), 45)
    board.start(45)
    for name, series in board.collect().outputs.items():
        np.testing.assert_array_equal(series.value, first.outputs[name].value)


def test_settings_and_wiring_reach_the_block_in_order(board):
    setup = make_setup()
    settings = {"count": 7, "z": 1.5 - 2j, "mode": "c", "flag": True}
    setup.chain.add("e", ECHO, {"x": "x0", "u": "2*b0"}, settings)
    capture = record(board, replace(setup, streams=tuple(map(Stream, setup.chain.outputs))), 9)
    names = ["count", "z_re", "z_im", "mode", "flag", "connected", "u_re", "u_im"]
    quarter_turn = [capture.outputs[f"e.{name}"].value[8] for name in names]
    assert quarter_turn == [7, 1.5, -2, 2, 1, 0b1101, 0, 2]


def test_a_decision_that_is_no_label_never_reads_as_one(probe_image):
    codes = np.tile(2048 + np.array([0, 8, 1, -2, 14, 16, 2000]), (8, 1))
    setup = replace(make_setup([ECHO]), channels=(Channel("x0", 0, 2048, 0.5),))
    with connected(probe_image, lambda rate, count: codes) as board:
        labels = record(board, setup, 7).outputs["b0.label"].value
    np.testing.assert_array_equal(labels, [0, 4] + [np.nan] * 5)


def test_scaling_sums_and_the_clock_tables_keep_their_bounds(probe_image):
    codes = dict(zip(["x0", "x1"], noise(0, 200), strict=False))
    for samples_per_cycle in range(4, 97):
        chain = make_setup(channels=2, samples_per_cycle=samples_per_cycle).chain
        chain.add("sum", METER, {"x": "0.3*x0 - x1/7 + b0.y"}, {})
        ratios = assert_twins_agree(chain, codes, 0.0123, probe_image, zero_code=2047.3)
        assert 0 < ratios["b0.y"] <= 1


def test_the_twin_check_fails_on_a_part_in_a_million(probe_image):
    def off(inputs, settings, sampling):
        traces = METER.evaluate(inputs, settings, sampling)
        y = traces["y"]
        return traces | {"y": y.within(y.value * 1.000001, y.bound)}

    chain = make_setup([replace(METER, evaluate=off)]).chain
    with pytest.raises(AssertionError, match=r"b0\.y"):
        assert_twins_agree(chain, {"x0": noise(0, 50)[0]}, image=probe_image)


def test_the_largest_setup_streams_every_output(sanitized_image):
    with connected(sanitized_image, baud=10**9) as board:
        capture = record(board, make_setup([METER] * 64, channels=8), 50)
    assert capture.link.clean
    assert len(capture.outputs) == 320
    np.testing.assert_array_equal(capture.outputs["b63.y"].value, signal(50))


@pytest.mark.parametrize(
    ("setup", "message"),
    [
        (make_setup([METER] * 65), "65 blocks, and the board's limit is 64"),
        (make_setup([ECHO] * 36), "324 block outputs"),
        (make_setup(channels=9), "9 channels"),
        (make_setup(samples_per_cycle=128), "128 samples a cycle"),
        (make_setup([replace(METER, name="other")]), "no algorithm 'other'"),
        (make_setup([replace(METER, settings=())]), "1 settings and 5 outputs, and the reference"),
        (make_setup(streams=[Stream("b0.z")]), "no block has that output"),
        (make_setup(streams=[Stream("b0.y", 2, 2)]), "phase < every"),
        (make_setup(streams=[Stream("b0.y")] * 2), "2 times"),
        (replace(make_setup(), channels=(Channel("x0", 8, 0, 1),)), "inputs 0 to 7"),
        (replace(make_setup(), channels=(Channel("x9", 0, 0, 1),)), "'x0', which has no channel"),
        (replace(make_setup(), channels=(Channel("x0", 0, 0, np.nan),)), "out of range"),
    ],
)
def test_a_setup_past_the_boards_limits_is_refused_beforehand(board, setup, message):
    with pytest.raises(BoardError, match=message):
        setup_commands(setup, board.info)


@pytest.mark.parametrize(
    ("setup", "message"),
    [
        (make_setup(level=-1), r"block 'b0' \(meter\): its firmware cannot work"),
        (make_setup([FAULT] * 3, fault="greed"), r"block 'b2' \(fault\): it has no memory left"),
    ],
)
def test_the_firmwares_refusal_names_the_block(board, setup, message):
    with pytest.raises(BoardError, match=message):
        board.configure(setup)
    with pytest.raises(BoardError, match="configure the board"):
        board.start(10)
    assert record(board, make_setup(), 10).link.clean


def test_115200_baud_carries_a_channel_four_decisions_and_a_float(probe_image):
    streams = [Stream("b0.y"), *(Stream(f"b{n}.trip") for n in range(4))]
    setup = make_setup([METER] * 4, streams)
    assert baud_needed(setup, 12) <= 115_200
    with connected(probe_image, baud=115_200) as board:
        assert record(board, setup, 50_000).link.clean


@pytest.mark.parametrize(
    "setup",
    [
        make_setup([]),
        make_setup([METER] * 8, channels=8),
        make_setup(
            [METER] * 64, [Stream(name, 50) for name in make_setup([METER] * 64).chain.outputs]
        ),
    ],
    ids=["codes alone", "long samples", "bursts"],
)
def test_the_baud_needed_is_enough_and_a_fifth_less_drops_whole_frames(probe_image, setup):
    needed = int(baud_needed(setup, 12))
    with connected(probe_image, baud=needed) as board:
        assert record(board, setup, 20_000).link.clean
    with connected(probe_image, baud=needed * 4 // 5) as board:
        link = record(board, setup, 20_000).link
    assert link.dropped_frames > 0
    assert link.lost_samples >= link.dropped_frames
    assert (link.damaged_frames, link.problem) == (0, "")


def test_blocks_run_on_through_dropped_frames_and_runs_repeat_exactly(probe_image):
    captures = []
    for _ in range(2):
        with connected(probe_image, baud=115_200) as board:
            captures.append(record(board, make_setup(), 3000))
    count = captures[0].outputs["b0.count"]
    assert len(count.index) == 3000 - captures[0].link.lost_samples < 2000
    np.testing.assert_array_equal(count.value, count.index + 1)
    assert captures[0].raw == captures[1].raw


@pytest.mark.parametrize(
    ("change", "damaged", "lost"),
    [
        (lambda frame: b"", 0, 64),
        (lambda frame: frame * 2, 1, 0),
        (lambda frame: frame[:20] + frame[23:], 1, 64),
    ],
    ids=["lost", "doubled", "bytes dropped"],
)
def test_harm_to_a_data_frame_shows(probe_image, change, damaged, lost):
    with connected(probe_image, tamper=once(Kind.DATA, change, skip=1)) as board:
        link = record(board, make_setup([]), 300).link
        assert (link.damaged_frames, link.lost_samples, link.clean) == (damaged, lost, False)
        assert record(board, make_setup([]), 300).link.clean


def test_a_lost_closing_frame_is_a_problem(probe_image):
    with connected(probe_image, timeout=0.5, tamper=once(Kind.END, lambda frame: b"")) as board:
        capture = record(board, make_setup(), 100)
    assert "silent" in capture.link.problem
    assert capture.codes.shape == (1, 100)


@pytest.mark.parametrize("kind", [Kind.SETUP, Kind.BLOCK, Kind.STREAMS, Kind.START])
def test_a_command_whose_answer_is_lost_is_repeated_without_harm(probe_image, kind):
    with connected(probe_image, timeout=1, tamper=once(kind | 0x80, lambda frame: b"")) as board:
        capture = record(board, make_setup([METER] * 2), 100)
    assert capture.link.clean
    assert capture.link.repeated_commands >= 1
    np.testing.assert_array_equal(capture.outputs["b1.count"].value, np.arange(100) + 1)


def test_a_doubled_answer_is_not_taken_for_the_next(probe_image):
    with connected(probe_image, tamper=once(Kind.BLOCK | 0x80, lambda frame: frame * 2)) as board:
        link = record(board, make_setup([METER] * 2), 100).link
    assert (link.clean, link.stray_frames) == (True, 1)


def test_start_returns_before_the_trigger_and_one_wait_serves_a_second_start(probe_image):
    trigger, calls = threading.Event(), []

    def acquire(rate, count):
        calls.append((rate, count))
        assert trigger.wait(10)
        return noise(rate, count)

    with connected(probe_image, acquire) as board:
        board.configure(make_setup())
        board.start(100)
        board.start(100)
        trigger.set()
        assert board.collect().link.clean
    assert calls == [(1600, 100)]


def test_an_abandoned_capture_leaves_nothing_in_the_next(probe_image):
    with SimulatedBoard(probe_image, noise) as simulated:
        with Board.open(simulated.port) as board:
            board.configure(make_setup())
            board.start(100_000)
        with Board.open(simulated.port) as board:
            board.configure(make_setup())
            board.start(100_001)
            capture = record(board, make_setup(), 77)
    assert capture.link.clean
    np.testing.assert_array_equal(capture.codes[0], noise(0, 77)[0])


def test_a_reset_is_harmless_between_captures_but_not_before_a_start(probe_image):
    with SimulatedBoard(probe_image, noise) as simulated, Board.open(simulated.port) as board:
        simulated.reset()
        assert record(board, make_setup(), 10).link.clean
        simulated.reset("brown-out")
        with pytest.raises(FirmwareFault, match=r"restarted.*brown-out"):
            board.start(10)


def test_overruns_are_counted_and_a_run_of_them_leaves_the_main_loop_some_time(probe_image):
    with SimulatedBoard(probe_image, noise) as simulated, Board.open(simulated.port) as board:
        simulated.overrun(5)
        capture = record(board, make_setup(), 9)
    assert (capture.link.overruns, capture.link.clean) == (5, False)
    assert capture.outputs["b0.count"].value.tolist() == [1, 1, 2, 2, 3, 4, 5, 6, 7]
    assert capture.outputs["b0.im"].value[8] == 1
    np.testing.assert_array_equal(capture.codes[0], noise(0, 9)[0])


def late_fault(rate, count):
    return np.tile(np.where(np.arange(count) < 1500, 2048, 4000), (8, 1))


@pytest.mark.parametrize(
    ("fault", "cause"), [("crash", "crashed"), ("hang", "hung"), ("print", "wrote to stdout")]
)
def test_faulty_firmware_is_named_and_restarted(probe_image, fault, cause):
    with connected(probe_image, late_fault, patience=0.5) as board:
        capture = record(board, make_setup([FAULT], fault=fault), 2000)
        assert capture.link.resets == 1
        assert cause in capture.link.problem
        assert capture.link.crashed == (fault != "print")
        assert 0 < capture.codes.shape[1] <= 1500
        assert record(board, make_setup(), 100).link.clean


def test_a_crash_in_configuring_names_the_block(probe_image):
    with (
        connected(probe_image) as board,
        pytest.raises(FirmwareFault, match=r"block 'b0'.*crashed"),
    ):
        board.configure(make_setup([FAULT], fault="crash_at_once"))


def test_the_sanitizer_sees_a_block_write_past_its_own_memory(sanitized_image):
    with connected(sanitized_image, late_fault) as board:
        link = record(board, make_setup([FAULT], fault="overflow"), 2000).link
    assert "AddressSanitizer" in link.problem


@pytest.mark.parametrize("codes", [np.zeros((2, 10)), np.full((8, 10), 4096)])
def test_codes_that_the_adc_cannot_give_are_a_problem(probe_image, codes):
    with connected(probe_image, lambda rate, count: codes) as board:
        assert "ADC got no codes" in record(board, make_setup(), 10).link.problem


def test_the_trip_pin_holds_through_samples_that_are_passed_by():
    chain = Chain(Sampling(32, 50), {"x": "A"})
    chain.add("level", ALGORITHMS["overcurrent"], {"x": "x"}, {"pickup": 1.0})
    setup = Setup(chain, (Channel("x", 0, 0, 1),), ())
    with (
        SimulatedBoard(build_firmware(), lambda rate, count: np.full((8, count), 9)) as simulated,
        Board.open(simulated.port) as board,
    ):
        simulated.overrun(6)
        assert record(board, setup, 9).link.overruns == 6
        assert simulated.probe.pin[:2] == [(-1, False), (0, True)]
        assert all(sample >= 8 for sample, _ in simulated.probe.pin[2:])
