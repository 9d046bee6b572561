import random
import re

import pytest
import yaml

from scenarios import InputError, load_cases
from scenarios.parsing import limits
from scenarios.parsing.document import read_document
from scenarios.parsing.schema import Section
from scenarios.parsing.units import Seconds, Text
from tests.scenarios.helpers import STEP, assert_refused, changed, load, refusal, write


class Notes(Section):
    words: tuple[Text, ...] = ()
    wait: Seconds = 1.0


@pytest.fixture(params=["libyaml", "python"])
def either_parser(request, monkeypatch):
    if request.param == "python":
        monkeypatch.delattr(yaml, "CBaseLoader", raising=False)


def test_scalars_stay_text(tmp_path, either_parser):
    path = write(tmp_path, "Words: [no, 010, 1:30, 4e-2, null, 2024-01-02]\nwait: 4e-2\n")
    notes = read_document(path, Notes)
    assert notes.words == ("no", "010", "1:30", "4e-2", "null", "2024-01-02")
    assert notes.wait == 0.04


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("  ", "\u00a0\u00a0").replace(": ", ":\u00a0").encode(),
        lambda text: f"```yaml\n{text}```\n".encode(),
        lambda text: f"---\n{text}...\n---\n".encode(),
    ],
)
def test_ways_of_saving_give_the_same_scenario(tmp_path, save):
    text = "description: Prüfung bei 30°\n" + STEP.replace(" deg", "°")
    (clean,) = load_cases(write(tmp_path, text))
    (saved,) = load_cases(write(tmp_path, save(text), "saved.yaml"))
    assert saved.description == "Prüfung bei 30°"
    assert saved.digest == clean.digest


def test_anchors_and_merge_keys(tmp_path):
    base = STEP.replace("oc: {", "oc: &oc {") + "    high: {<<: *oc, pickup: 9 A}\n"
    (case,) = load(tmp_path, base=base)
    assert [block.settings["pickup"] for block in case.chain.blocks[1:]] == [4, 9]


@pytest.mark.parametrize("text", ["", "\n\n", "# only a comment\n", "---\n", "{}"])
def test_an_empty_file(tmp_path, text):
    assert str(refusal(tmp_path, text)) == f"{tmp_path / 'step.yaml'}:1: the file is empty"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (changed("  samples", "\tsamples"), "tab"),
        (changed("x: ia}", "x: ia"), "bracket opened here"),
        (changed("rms: 1 A", "rms: 1,5 A"), "decimal comma"),
        (changed("rms: 1 A", "rms:1 A"), "space after"),
        (changed("frequency: 50", "frequency:50"), "space after"),
        (changed("pickup: 4 A", "pickup: 4 A, pickup: 5 A"), "repeated"),
        (changed("pickup: 4 A", "pickup: 4 A, Pickup: 5 A"), "repeats"),
        (changed("50 Hz", "!!python/object/apply:os.getcwd []"), "tag"),
        (changed("50 Hz", "&loop [*loop]"), "anchor"),
        (changed("50 Hz", "50\x07"), "character"),
        (STEP + "frequency: 60 Hz #!\n", "repeated from line 1"),
        (STEP + "description: Fault: near #!\n", "in quotes"),
        (STEP + 'description: "open #!\n', "quote"),
        (STEP + "--- #!\n" + STEP, "second YAML document"),
        (STEP + "sweep:\n  relay.blocks.oc.pickup: [1,5 A] #!\n", "decimal comma"),
        (STEP + "sweep:\n  relay.blocks.oc.pickup: [1,5, 2,5] #!\n", "decimal comma"),
        ("- a #!\n- b\n", "key: value"),
    ],
)
def test_bad_yaml_is_named_at_its_line(tmp_path, either_parser, text, words):
    assert_refused(tmp_path, text, words)


def test_a_list_without_spaces_is_a_list(tmp_path):
    assert len(load(tmp_path, "sweep: {relay.samples_per_cycle: [24,32,48]}")) == 3


def doubling(first, levels, pattern="[*a{0}, *a{0}]"):
    lines = (f"a{n + 1}: &a{n + 1} {pattern.format(n)}\n" for n in range(levels))
    return f"a0: &a0 {first}\n" + "".join(lines)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: STEP + "#" * limits.FILE_BYTES, "bytes"),
        (lambda: "a: " + "[" * 100_000, "nesting"),
        (lambda: doubling("x", 50, "[*a{0}]"), "nesting"),
        (lambda: doubling("x", 18), "values"),
        (lambda: doubling("x" * 100_000, 8), "characters"),
        (lambda: "a: &a x\nb: [" + "*a, " * (limits.ALIASES + 1) + "]", "aliases"),
    ],
)
def test_limits(tmp_path, make, words):
    assert re.search(
        f"over the limit of [0-9,]+ (levels of )?{words}", str(refusal(tmp_path, make()))
    )


def test_what_is_not_a_file(tmp_path):
    for path, words in ((tmp_path, "not a file"), (tmp_path / "gone.yaml", "no such file")):
        with pytest.raises(InputError, match=words):
            load_cases(path)


def test_damaged_files_load_or_raise_input_error(tmp_path):
    whole = STEP + (
        "expect:\n  - {output: oc.trip, rises: {after: 0.1}}\n"
        "sweep:\n  seed: {from: 1, to: 2, step: 1}\n  rows: [{name: a, frequency: 60}]\n"
    )
    pieces = re.findall(r"\w+|\W", whole)
    extras = ["[]", "{}", "[[]]", "{a: b}", "", "-1", "0", "1e30", "&a ", "*a", "<<", "?", "''"]
    generator = random.Random(1)
    refused = 0
    for _ in range(600):
        damaged = list(pieces)
        damaged[generator.randrange(len(pieces))] = generator.choice(pieces + 10 * extras)
        try:
            load_cases(write(tmp_path, "".join(damaged)))
        except InputError as error:
            assert error.line is not None and "\n" not in error.reason
            refused += 1
    assert refused > 400
