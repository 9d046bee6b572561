import pytest

from dut.program.answers import read_answers


def read(output, samples):
    return read_answers(output, samples, early=0, rate=1)


def test_only_changes_are_kept_and_time_counts_from_the_shot():
    answer = read_answers(b"boot\n@ 0 1\n@ 0 1\nTRIP\n@ 1 1\n@ 1 0\n", 4, early=1, rate=10)
    assert answer.levels == {1: [(-0.1, False), (0.1, True)], 2: [(-0.1, True), (0.2, False)]}
    assert answer.lines == [(-0.1, "boot"), (0.1, "TRIP")]
    assert not answer.failure


@pytest.mark.parametrize(
    "output", [b"@ 0\r\n@ 1\r\n", b"@0\n@1", b" @ False \n@\ttrue\n", b"@ LOW\n@ HIGH\n"]
)
def test_levels_as_languages_write_them(output):
    answer = read(output, 2)
    assert (answer.levels, answer.lines, answer.failure) == ({1: [(0, False), (1, True)]}, [], "")


@pytest.mark.parametrize("text", ["me@host", "@ 50 Hz", "@ 1000", "TRIP @ 1", "@", "@ 1 1", "@@@"])
def test_text_with_the_mark_is_text(text):
    answer = read(f"@ 0\n{text}\n@ 0\n".encode(), 2)
    assert (answer.levels, answer.lines, answer.failure) == ({1: [(0, False)]}, [(1, text)], "")


@pytest.mark.parametrize(
    ("output", "lines"),
    [
        (b"I=5 @ 0\nI=6 @ 0\nI=7 @ 1\n", [(0, "I=5 "), (1, "I=6 "), (2, "I=7 ")]),
        (b"512 @ 0\n-3 @ 0\n7.5 @ 1\n", [(0, "512 "), (1, "-3 "), (2, "7.5 ")]),
        (b"1@ 0\n2@ 0\n\n@ 1\n", [(2, "12")]),
        (b"wait... @ 0\n@ 0\ndone\n@ 1\n", [(2, "wait... done")]),
        (b"\xb5A\n@ 0\na\rb\r@ 0\n@ 1\n", [(0, "\ufffdA"), (1, "a"), (1, "b")]),
    ],
)
def test_text_in_front_of_an_answer(output, lines):
    answer = read(output, 3)
    assert (answer.levels, answer.failure) == ({1: [(0, False), (2, True)]}, "")
    assert answer.lines == lines


@pytest.mark.parametrize(
    ("output", "words"),
    [
        (b"", "answered none of 2"),
        (b"@ 0\n", "stopped answering at 1 s"),
        (b"@ 0\n@ 4\n", "'@ 4' is no answer"),
        (b"@ 0\n@ 0\n@ 0\n", "3 answers to 2 samples"),
        (b"@ 0\n@ 0 1\n", "levels from 1 to 2"),
        (b"x@ 0\nTRIP @ 1\n@ 1\n", "ends like one"),
    ],
)
def test_answers_that_do_not_match_the_samples_fail(output, words):
    assert words in read(output, 2).failure
