"""Includes, saved copies, and finding scenarios."""

import shutil

import numpy as np
import pytest
import yaml

from scenarios import InputError, discovery, load_cases
from scenarios.discovery import find_scenarios
from scenarios.parsing import limits
from tests.scenarios.helpers import STEP, assert_refused, load, refusal, write

RECORDED = """\
frequency: 50 Hz
source: {model: record, file: wave.csv, signals: {ia: current}}
relay: {samples_per_cycle: 32, blocks: {phasor: {algorithm: fourier_full, x: ia}}}
"""


def write_wave(folder, name, peak):
    rows = (f"{k / 1600},{peak * np.cos(np.pi * k / 16)}\n" for k in range(160))
    write(folder, "time,current\n" + "".join(rows), name)


def peak(case):
    return case.stimulus.sample(["ia"], np.arange(64, 96) / 1600)["ia"].max()


def test_own_settings_win_and_expectations_add_up(tmp_path):
    write(tmp_path, STEP + "tags: [a]\nexpect: [{output: oc.trip, rises: true}]", "_base.yaml")
    own = """\
        include: _base.yaml
        tags: [b]
        relay: {blocks: {oc: {Pickup: 6 A}, extra: {algorithm: difference, x: ia}}}
        expect: [{output: phasor.rms, below: 11 A}]
    """
    (case,) = load(tmp_path, own, base="")
    assert [block.name for block in case.chain.blocks] == ["phasor", "oc", "extra"]
    assert (case.chain.blocks[1].settings["pickup"], case.tags) == (6, ("b", "a"))
    assert [(check.kind, check.path.name, check.line) for check in case.expectations] == [
        ("below", "step.yaml", 4),
        ("rises", "_base.yaml", 15),
    ]


def test_an_error_in_an_included_file_names_that_file(tmp_path):
    base = write(tmp_path, STEP.replace("4 A", "4 V"), "common/_base.yaml")
    error = refusal(tmp_path, "include: [common\\_base.yaml]\nrelay: {budget: 5}")
    assert (error.path, error.line) == (base, 13)


def test_a_key_repeated_over_an_included_one_is_an_error(tmp_path):
    write(tmp_path, STEP, "_base.yaml")
    text = "include: _base.yaml\nrelay:\n  Samples_per_cycle: 24\n  SAMPLES_PER_CYCLE: 48 #!\n"
    assert_refused(tmp_path, text, "repeats")


def test_own_expectations_cannot_renumber_swept_ones(tmp_path):
    expect = "expect: [{output: phasor.rms, below: 11 A}]"
    write(tmp_path, f"{STEP}{expect}\nsweep: {{expect.0.below: [12, 13]}}", "_base.yaml")
    assert_refused(tmp_path, f"include: _base.yaml\n{expect} #!", "renumber")


def test_bad_includes(tmp_path):
    write(tmp_path, "include: step.yaml", "_back.yaml")
    assert "cycle" in refusal(tmp_path, "include: _back.yaml").reason
    assert_refused(tmp_path, STEP + "include: _bak.yaml #!", "did you mean '_back.yaml'?")
    for level in range(limits.INCLUDE_DEPTH + 1):
        write(tmp_path, f"include: _{level + 1}.yaml", f"_{level}.yaml")
    assert "limit of 8" in refusal(tmp_path, "include: _0.yaml").reason
    many = [write(tmp_path, "seed: 1", f"_m{n}.yaml").name for n in range(33)]
    assert "limit of 32" in refusal(tmp_path, f"include: [{', '.join(many)}]").reason


def test_a_saved_copy_stands_alone(tmp_path):
    home = tmp_path / "home"
    write(home, RECORDED, "common/_base.yaml")
    write_wave(home, "common/wave.csv", 1)
    write_wave(home, "other/wave.csv", 2)
    write_wave(home, "other/third.csv", 3)
    own = """\
        include: common/_base.yaml
        description: "no: 010 µs"
        sweep:
          seed: {from: 1, to: 99, step: 1, random: 1}
          record:
            - {name: shared}
            - {name: namesake, source.file: other/wave.csv}
            - {source.file: other/third.csv}
    """
    cases = load(home, own, base="")
    saved = cases[0].save(tmp_path / "run")
    assert cases[1].save(tmp_path / "run") == saved
    before = [(case.id, case.description, case.digest) for case in cases]
    shutil.rmtree(home)
    again = load_cases(saved)
    assert [(case.id, case.description, case.digest) for case in again] == before
    assert [peak(case) for case in again] == pytest.approx([1, 2, 3], rel=1e-3)


def test_the_digest_follows_settings_and_records_but_not_comments(tmp_path):
    def digest(text, size):
        write_wave(tmp_path, "wave.csv", size)
        return load(tmp_path, base=text)[0].digest

    first = digest(RECORDED, 1)
    assert digest("# a note\n" + RECORDED, 1) == first
    assert len({first, digest(RECORDED, 2), digest(RECORDED.replace("32", "24"), 1)}) == 3


def test_a_folder_gives_its_scenarios_in_order(tmp_path):
    wanted = ["a.YML", "B.yaml", "deep/er/c.yaml"]
    skipped = ["_base.yaml", ".hidden.yaml", ".git/d.yaml", "notes.txt", "run/cases/e.yaml"]
    for name in [*skipped, *reversed(wanted), "run/results.json"]:
        write(tmp_path, "", name)
    found = find_scenarios([str(tmp_path), str(tmp_path / "B.yaml")])
    assert found == [tmp_path / name for name in wanted]
    assert find_scenarios([str(tmp_path / "_base.yaml")]) == [tmp_path / "_base.yaml"]


def test_shipped_names_and_a_path_that_wins(tmp_path, monkeypatch):
    library = tmp_path / "library"
    files = [write(library, "", name) for name in ("inrush/deep.yaml", "inrush/mild.yaml")]
    monkeypatch.setattr(discovery, "LIBRARY", library)
    monkeypatch.chdir(tmp_path)
    assert find_scenarios(["inrush"]) == files
    assert find_scenarios(["Deep", "inrush/mild"]) == files
    with pytest.raises(InputError, match="did you mean 'mild'"):
        find_scenarios(["milde"])
    own = write(tmp_path, "", "inrush/own.yaml")
    assert [path.resolve() for path in find_scenarios(["inrush"])] == [own.resolve()]


def test_targets_that_cannot_be_run(tmp_path):
    with pytest.raises(InputError, match="no scenario files"):
        find_scenarios([str(tmp_path)])
    for name in ("a/same.yaml", "b/same.yml"):
        write(tmp_path, "", name)
    with pytest.raises(InputError, match="same name"):
        find_scenarios([str(tmp_path)])


@pytest.mark.parametrize("text", ["no", "010", "1:30", "~", "<<", "*a", "a: b # c", "±1 %"])
def test_a_saved_copy_gives_any_yaml_reader_the_same_text(tmp_path, text):
    (case,) = load_cases(write(tmp_path, f"{STEP}description: '{text}'\n"))
    copy = case.save(tmp_path / "run")
    assert yaml.safe_load(copy.read_bytes())["description"] == text
