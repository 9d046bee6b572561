import itertools
import sys
from dataclasses import replace

import numpy as np
import pytest

from dut import BoardError, Stream
from dut.errors import BoardGarbled, BoardSilent
from dut.text.board import TextBoard
from dut.text.lines import TextAssembler, TextLayout
from tests.dut.lines import far_end
from tests.dut.probes import make_setup, record

LAYOUT = TextLayout(1600, codes={0: 1}, outputs={"b0.y": 2, "b0.trip": 3}, counter=0)
SETUP = make_setup(streams=[Stream("b0.y"), Stream("b0.trip")])

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


def decode_text_capture(raw, setup, layout, samples):
    assembler = TextAssembler(setup, layout, samples)
    assembler.consume(raw)
    return assembler.capture(raw)


def decode(lines, layout=LAYOUT, samples=3):
    return decode_text_capture("".join(f"{x}\n" for x in lines).encode(), SETUP, layout, samples)


@pytest.mark.parametrize(
    "form",
    [
        "{},{},{},{}\n",
        "{}, {}, {}, {},\r\n",
        "{}\t{}\t{}\t{}\t\r",
        "  {}   {}  {} {} \n\n",
        "{};{};{};{}\n",
        "n:{} ia:{} rms = {},trip:{}\n",
        "{},{}.00,{},{},99\n",
    ],
)
def test_lines_as_people_print_them_give_the_same_capture(form):
    raw = form.format(7, 2048, "-1.25", 0) + form.format(8, 4095, "2.5E+01", 1)
    capture = decode_text_capture(raw.encode(), SETUP, LAYOUT, 2)
    assert capture.link.clean
    assert capture.codes.tolist() == [[2048, 4095]]
    assert capture.outputs["b0.y"].value.tolist() == [-1.25, 25]
    assert capture.outputs["b0.trip"].value.tolist() == [0, 1]


@pytest.mark.parametrize("layout", [LAYOUT, replace(LAYOUT, counter=None)], ids=["counted", "not"])
@pytest.mark.parametrize(
    "line", ["1,20,0", "1,20,,0", "1,2,0,0,0", "1,4096,0,0", "1,2.5,0,0", "1,2_0,0,0", "1,2\0,0,0"]
)
def test_a_malformed_line_shows_and_shifts_nothing(line, layout):
    capture = decode(["0,10,0,0", line, "2,30,0,0"], layout)
    assert (capture.link.damaged_frames, capture.link.lost_samples) == (1, 1)
    assert capture.codes.tolist() == [[10, 0, 30]]


@pytest.mark.parametrize(
    ("counts", "modulus", "damaged", "lost", "resets"),
    [
        ([5, 7], None, 0, 1, 0),
        ([5, 6, 900], None, 0, 1, 0),
        ([5, 5, 6, 7], None, 1, 0, 0),
        ([500, 501, 0], None, 0, 1, 1),
        ([65534, 65535, 0], None, 0, 0, 0),
        ([32766, 32767, -32768], None, 0, 0, 0),
        ([998, 999, 0], 1000, 0, 0, 0),
        ([999, 1], 1000, 0, 1, 0),
    ],
)
def test_the_counter_tells_gaps_doubles_and_resets_from_wraps(
    counts, modulus, damaged, lost, resets
):
    link = decode([f"{n},1,0,0" for n in counts], replace(LAYOUT, counter_modulus=modulus)).link
    assert (link.damaged_frames, link.lost_samples, link.resets) == (damaged, lost, resets)


def test_a_printed_nan_is_the_firmwares_and_not_the_links():
    capture = decode(["0,1,nan,0", "1,1,-inf,0", "2,1,ovf,0"])
    assert capture.link.clean
    assert not np.isfinite(capture.outputs["b0.y"].value).any()


@pytest.mark.parametrize(
    ("cells", "rounding"),
    [(["0.00", "123.45", "5.00"], [5e-3] * 3), (["5", "123.456", "0.123456"], [5e-6, 5e-4, 5e-7])],
    ids=["%.2f", "%g"],
)
def test_the_rounding_of_printing_is_worked_out(cells, rounding):
    outputs = decode([f"{n},1,{cell},0" for n, cell in enumerate(cells)]).outputs
    np.testing.assert_allclose(outputs["b0.y"].rounding, rounding)
    assert outputs["b0.trip"].rounding == 0


@pytest.mark.parametrize(
    ("setup", "message"),
    [
        (make_setup(), "no column has the output 'b0.count'"),
        (make_setup([], channels=2), "ADC input 1"),
        (make_setup([], samples_per_cycle=20), "needs 1000 Sa/s"),
    ],
)
def test_a_setup_that_the_board_does_not_print_is_refused(setup, message):
    with pytest.raises(BoardError, match=message):
        LAYOUT.check(setup)


def test_a_column_with_two_meanings_is_refused():
    with pytest.raises(BoardError, match="two meanings"):
        replace(LAYOUT, counter=1)


def printer(form):
    def behave(end):
        end.write(b"48,1.5,0\r\nRelay 1.0 ready\r\n")
        for first in itertools.count(5, 10):
            end.write("".join(form.format(k, k % 4096) for k in range(first, first + 10)).encode())
            if end.stopped.wait(0.005):
                return

    return behave


@needs_pty
def test_a_capture_begins_at_a_fresh_whole_cycle():
    with (
        far_end(printer("{0},{1},{0}.5,0\r\n"), pty=True) as port,
        TextBoard.open(port, 115_200, 5, LAYOUT) as board,
    ):
        first, second = record(board, SETUP, 100), record(board, SETUP, 100)
    assert first.link.clean and second.link.clean
    counts = second.outputs["b0.y"].value - 0.5
    assert counts[0] % 32 == 0 and counts[0] > first.outputs["b0.y"].value[-1]
    np.testing.assert_array_equal(second.codes[0], (counts[0] + np.arange(100)) % 4096)
    np.testing.assert_array_equal(
        decode_text_capture(first.raw, SETUP, LAYOUT, 100).codes, first.codes
    )


@needs_pty
def test_unplugging_keeps_the_lines_so_far():
    with far_end(printer("{0},{1},0,0\n"), pty=True) as port:
        board = TextBoard.open(port, 115_200, 5, LAYOUT)
        board.configure(SETUP)
        board.start(100_000)
    with board:
        capture = board.collect()
    assert "was lost" in capture.link.problem
    assert capture.codes.size == 100_000 - capture.link.lost_samples > 0


@needs_pty
@pytest.mark.parametrize(
    ("behave", "error", "message"),
    [
        (printer("{0},{1}\n"), BoardGarbled, r"the last was b'\d+,\d+'. Each needs 4 numbers"),
        (printer("øø"), BoardGarbled, "baud rate is 115200"),
        (lambda end: end.stopped.wait(), BoardSilent, "printing"),
    ],
)
def test_a_board_that_prints_no_samples_is_named(behave, error, message):
    with far_end(behave, pty=True) as port, pytest.raises(error, match=message):
        TextBoard.open(port, 115_200, 0.3, LAYOUT)
