import itertools
import sys
from dataclasses import replace

import numpy as np
import pytest

from bench.benchfile.text_relay import TextRelay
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
        "[{}, {}, {}, {}]\r\n",
        "({}, {}, {}, {})\r\n",
        "<{}|{}|{}|{}>\n",
        "{},{},{},{};\n",
        '{{"n":{},"ch 1":{},"rms":{{"50P":{}}},"trip":{},"state":"ok"}}\n',
        "{{'n': {}, 'adc': [{}], 'rms': {}, 'trip': {}}}\n",
        "n={} ch1={} I2:{}A 51N={}\n",
        "Sample {} | adc[0]: {:5} counts | 3I0 = {} µA | relay-2: {} (armed)\n",
        "#{} ADC1 Val: {:#06x}, \t Current: {}mA, Trip {}\r\n",
        "{},{},{},{}\r\n\0\0\0",
        "n=\0{},ia=\0{},{} A\0,{}\0\n",
        "\x1b[0;32mI (31{0}) relay 2: {0},{1},{2},{3}\x1b[0m\r\n",
        "I (10:02:03.00{0}) adc1: {0} {1} {2} {3}\n",
        "[00:00:01.00{0},250] \x1b[0m<inf> main: {0},{1},{2},{3}\x1b[0m\r\n",
        "[0000100{0}] <inf> main: {0},{1},{2},{3}\n",
        "[  10{0}][I][main.cpp:41] loop(): {0},{1},{2},{3}\n",
        "14:03:59.12{0} -> {0},{1},{2},{3}\n",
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


UNCOUNTED = replace(LAYOUT, counter=None)
EITHER = pytest.mark.parametrize("layout", [LAYOUT, UNCOUNTED], ids=["counted", "not"])
FORMS = [
    "{},{},1.5,0",
    "{} {} 1.5 0",
    "({}, {}, 1.5, False)",
    '{{"n":{},"ia":{},"rms":1.5,"trip":false}}',
    "n={} ia={} rms=1.5A trip=0 state=OK",
    "I (300) relay: {},{},1.5,0",
]


def one_column(lines, samples=2):
    return decode_text_capture(
        "".join(f"{x}\n" for x in lines).encode(),
        make_setup(streams=[]),
        TextLayout(1600, {0: 0}),
        samples,
    )


def test_true_and_false_are_columns_and_a_comma_among_semicolons_is_a_point():
    capture = decode(["0;1;0,25;false", "1;1;-1,5;TRUE"], samples=2)
    assert capture.outputs["b0.y"].value.tolist() == [0.25, -1.5]
    assert capture.outputs["b0.trip"].value.tolist() == [0, 1]


@EITHER
@pytest.mark.parametrize("form", FORMS)
def test_a_log_line_is_no_damage_and_no_sample(form, layout):
    logs = [
        "TRIP",
        "-------",
        "3 retries left",
        "heap 1, least 20, tasks 3, errors 0",
        "up=1 rssi=20 ch=3 lost=0",
        '{"up":1,"rssi":20,"ch":3,"lost":0}',
        "\x1b[0;33mW (301) wifi: channel 1 at 20 dBm, 3 peers, 0 lost\x1b[0m",
        "I (301) relay: armed",
        "Überstrom bei 25 °C",
        "\0",
    ]
    capture = decode([form.format(0, 10), *logs, form.format(1, 30)], layout, samples=2)
    assert capture.link.clean, capture.link
    assert capture.codes.tolist() == [[10, 30]]


@EITHER
@pytest.mark.parametrize("form", FORMS)
def test_no_harm_to_one_place_of_a_line_makes_it_a_log_line(form, layout):
    line = form.format(1, 2048)
    for at in range(1, len(line)):
        head, rest, tail = line[:at], line[at:], line[at + 1 :]
        for harmed in (head + "x" + tail, head + "\x05" + tail, head + "link up\n" + rest, rest):
            capture = decode([form.format(0, 10), harmed, form.format(2, 30), line], layout)
            assert not capture.link.clean or capture.codes.tolist() == [[10, 2048, 30]], harmed


@EITHER
@pytest.mark.parametrize(
    "form", ["{},{},0,0,{}", "{},{},{},0,0", "n={} ia={} state={} y=0 z=0", '[{},{},0,0,"{}"]']
)
def test_a_state_word_may_change(form, layout):
    lines = [form.format(k, 10 + k, word) for k, word in enumerate(["OK", "PICKUP", "TRIP"])]
    capture = decode(lines, layout)
    assert capture.link.clean
    assert capture.codes.tolist() == [[10, 11, 12]]


@pytest.mark.parametrize("line", ["1,20,0,1 TRIP", "TRIP 1,20,0,1", "fault: 1,20,0,1"])
def test_a_line_in_other_words_is_told_by_the_counter_and_is_else_in_doubt(line):
    assert decode(["0,10,0,0", line, "2,30,0,0"]).codes.tolist() == [[10, 20, 30]]
    as_log = decode(["1,10,0,0", line, "2,30,0,0"], samples=2)
    assert as_log.link.clean and as_log.codes.tolist() == [[10, 30]]
    assert line in decode(["0,10,0,0", line, "2,30,0,0"], UNCOUNTED).link.problem


def test_samples_may_go_on_in_other_words_but_two_claims_to_one_count_lose_it():
    lines = ["0,10,0,0", "1,20,0,1 TRIP", "2,30,0,1 TRIP", "3,40,0,1 TRIP"]
    assert decode(lines).link.clean and decode(lines).codes.tolist() == [[10, 20, 30]]
    assert decode([*lines[:2], "was 1,99,0,0", "2,30,0,0"]).link.lost_samples == 1


def test_a_log_line_hides_no_lost_sample_and_another_tag_is_no_sample():
    assert decode(["0,1,0,0", "ADC timeout", "2,1,0,0"]).link.lost_samples == 1
    lines = [f"I (9) {tag}: {k},1,0,0" for k, tag in enumerate(["relay", "wifi", "relay"])]
    assert decode(lines).link.lost_samples == 1


@pytest.mark.parametrize(
    ("form", "logs", "doubtful"),
    [
        ("{}", ["Free heap: 1234", "heap 12", "ok"], ["2x48", "x048", "20 TRIP", "20\x0548"]),
        ("ia={}", ["temp=25", "ia is high"], ["ja=20", "ia=", "ia=ERR", "upia=20", "ia=20 high"]),
        ("{} mV", ["took 3 ms"], ["20 V", "3 retries"]),
    ],
)
def test_a_lone_column_takes_no_other_number(form, logs, doubtful):
    for line in logs:
        capture = one_column([form.format(10), line, form.format(30)])
        assert capture.link.clean and capture.codes.tolist() == [[10, 30]], line
    for line in doubtful:
        assert one_column([form.format(10), line, form.format(30)]).link.damaged_frames, line


def test_a_stream_of_samples_under_another_name_is_not_dropped_as_log_lines():
    assert not one_column(["OK 10", *["TRIP 20"] * 8, "OK 10"]).link.clean


@pytest.mark.parametrize(
    "banner", ["rst:0xc (SW_CPU_RESET),boot:0x13", "*** Booting Zephyr OS build v3.7.0 ***"]
)
def test_a_boot_banner_is_a_restart_where_no_counter_shows_it(banner):
    assert one_column(["10", banner, "30"]).link.resets == 1


def test_signed_codes_reach_both_ends_and_no_further():
    lines = [f"{k},{code},0,0" for k, code in enumerate([-2048, 0, 2048, -2049, 2047])]
    capture = decode(lines, replace(LAYOUT, signed=True), samples=5)
    assert capture.codes.tolist() == [[0, 2048, 0, 0, 4095]]
    assert capture.link.damaged_frames == 2


def test_a_signed_zero_is_half_way_up_the_adcs_range():
    signal = {"column": 1, "input": 1, "zero": 0, "per_code": "10 mA"}
    text = {"sample_rate": "800 Hz", "adc_reference": "4.096 V", "signals": {"ia": signal}}
    relay = TextRelay.model_validate(text | {"signed": True})
    assert relay.offer().inputs["ia"][1:3] == pytest.approx((2.048, 10))
    assert relay.layout().code(0, ["-48"]) == 2000
    with pytest.raises(ValueError, match="signed: true"):
        TextRelay.model_validate(text)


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
def test_a_capture_does_not_begin_at_log_lines_that_hold_numbers():
    form = "try 1\ntry 2\n" + "{1}\n" * 10
    with (
        far_end(printer(form.replace("{1}", "2000")), pty=True) as port,
        TextBoard.open(port, 115_200, 5, TextLayout(1600, {0: 0})) as board,
    ):
        capture = record(board, make_setup(streams=[]), 100)
    assert capture.link.clean and set(capture.codes[0]) == {2000}


@needs_pty
def test_two_kinds_of_line_that_could_each_be_the_sample_are_refused():
    with (
        far_end(printer(">ia:{1}\n>ua:{1}\n"), pty=True) as port,
        pytest.raises(BoardGarbled, match="either could be the sample"),
    ):
        TextBoard.open(port, 115_200, 0.3, TextLayout(1600, {0: 0}))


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
