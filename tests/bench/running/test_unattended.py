"""The answer of a run that nobody watches: crashes, builds, skips and known failures."""

import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from bench import run
from reports import open_run
from tests.bench.faulty_firmware import changed_firmware
from tests.bench.harness import BALANCED, STEP_TRIPS, command, results, write
from tests.bench.running.test_api import CHECKOUT

pytestmark = pytest.mark.slow

FOUR = STEP_TRIPS + "sweep:\n  relay.blocks.oc.pickup: [3 A, 4 A, 5 A, 6 A]\n"
KNOWN = "known_failure: bug 12\n"
CRASH = "*(volatile int *)8 = 0;"
CRASHES = {
    "at a sample": "rb_chain_advance();",
    "at power-on": "rb_link_init();",
}


def delayed(milliseconds):
    """It is to trip within 20 ms, and the filter takes about 7 of those."""
    return STEP_TRIPS.replace("pickup: 4 A", f"pickup: 4 A, delay: {milliseconds} ms")


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def junit(folder):
    cases = ElementTree.parse(folder / "junit.xml").iter("testcase")
    return [(case.get("name"), *(child.tag for child in case)) for case in cases]


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    folder = tmp_path_factory.mktemp("good")
    return run(write(folder, STEP_TRIPS), operator="Ann", out=folder / "o")


@pytest.mark.parametrize("when", CRASHES)
def test_a_firmware_that_crashes_fails_every_case_even_a_known_one(tmp_path, capsys, when):
    line = CRASHES[when]
    tree = changed_firmware(tmp_path, line, f"{line} {CRASH}", "core/relay.c")
    write(tmp_path, FOUR + KNOWN)
    assert command(tmp_path, "run", "case.yaml", "--firmware", tree, "-x", "--out", "runs/o") == 1
    assert command(tmp_path, "run", "--resume", "runs/o") == 1
    crashed = open_run(tmp_path / "runs/o")
    assert [case.outcome for case in crashed.cases] == ["fail"] * 4
    assert all("crashed" in case.first_problem.message for case in crashed.cases)
    assert command(tmp_path, "rescore", "runs/o", "--out", "again") == 1
    assert command(tmp_path, "history") == 0
    assert crashed.build and f"first bad build {crashed.build}" in capsys.readouterr().out


@pytest.mark.parametrize("when", CRASHES)
def test_a_crash_fails_a_replay(tmp_path, good, when):
    line = CRASHES[when]
    tree = changed_firmware(tmp_path, line, f"{line} {CRASH}", "core/relay.c")
    assert command(tmp_path, "run", good.folder, "--bench", "replay", "--firmware", tree) == 1


def test_nothing_is_played_into_another_build(tmp_path, capsys, good):
    write(tmp_path, STEP_TRIPS)
    assert command(tmp_path, "run", "case.yaml", "--expect-build", "today", "--out", "o") == 3
    assert f"runs build {good.build}, and today was expected" in capsys.readouterr().err
    assert command(tmp_path, "run", "--resume", "o") == 3
    assert not (tmp_path / "o/cases").exists()
    assert command(tmp_path, "run", "case.yaml", "--expect-build", good.build) == 0
    with pytest.raises(SystemExit):
        command(tmp_path, "run", "--expect-build", "")


def test_skips_are_told_last_and_can_be_forbidden(tmp_path, capsys):
    files = write(tmp_path, STEP_TRIPS), write(tmp_path, BALANCED, "three-wires.yaml")
    small = write(tmp_path, "simulate: {generators: [keysight]}", "small.yaml")
    assert command(tmp_path, "run", *files, "--bench", small) == 0
    assert capsys.readouterr().out.endswith("PASS with 1 of 2 cases skipped (50 %).\n")
    assert command(tmp_path, "run", *files, "--bench", small, "--no-skips", "--out", "o") == 3
    assert ("run", "error") in junit(tmp_path / "o")
    assert command(tmp_path, "run", "--resume", "o") == 3
    assert run(*files, bench=small, no_skips=True, out=tmp_path / "p").verdict == "error"
    assert run(files[0], bench=small, no_skips=True, out=tmp_path / "q").verdict == "pass"


def test_a_finished_run_is_never_changed(tmp_path, good):
    before = snapshot(good.folder)
    assert command(tmp_path, "run", "--resume", good.folder, "--operator", "Bob") == 0
    assert snapshot(good.folder) == before
    assert command(tmp_path, "run", "--resume", good.folder, "--expect-build", "other") == 2


@pytest.mark.parametrize("has_hashes", [True, False])
def test_a_scenario_still_to_play_may_not_be_edited(tmp_path, has_hashes):
    write(tmp_path, STEP_TRIPS, "a.yaml")
    write(tmp_path, delayed(30), "b.yaml")
    start = ("run", "a.yaml", "b.yaml", "--operator", "Ann", "--time-limit", "1 us", "--out", "o")
    assert command(tmp_path, *start) == 3
    record, stored = tmp_path / "o/results.json", results(tmp_path / "o")
    if not has_hashes:  # as after kill -9 of the first release
        stored.pop("scenarios", None)
    record.write_text(json.dumps(stored | {"cases": stored["cases"][:1], "finished": False}))
    write(tmp_path, STEP_TRIPS + "description: edited", "b.yaml")
    assert command(tmp_path, "run", "--resume", "o") == 2
    write(tmp_path, delayed(30), "b.yaml")
    assert command(tmp_path, "run", "--resume", "o", "--operator", "Bob") == 1
    assert open_run(tmp_path / "o").operator == "Ann; Bob"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pytest.mark.parametrize(("redirection", "delay", "status"), [("2>&1", 0, 0), (">&- 2>&-", 30, 1)])
def test_the_status_is_the_runs_with_nobody_reading(tmp_path, redirection, delay, status):
    write(tmp_path, delayed(delay))
    reader, writer = os.pipe()
    os.close(reader)
    program = "import sys; from bench.cli import script; sys.exit(script())"
    line = [
        "sh",
        "-c",
        f'"$@" {redirection}',
        "-",
        sys.executable,
        "-c",
        program,
        "run",
        "case.yaml",
    ]
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    assert subprocess.run(line, cwd=tmp_path, env=environment, stdout=writer).returncode == status
    os.close(writer)


def test_a_known_failure_gives_0_until_it_gets_worse_or_is_mended(tmp_path, capsys):
    write(tmp_path, delayed(30) + KNOWN)
    assert command(tmp_path, "run", "case.yaml", "--out", "o") == 0
    shown = capsys.readouterr().out
    assert "KNOWN" in shown and "known failure: bug 12" in shown
    assert (results(tmp_path / "o")["verdict"], open_run(tmp_path / "o").cases[0].verdict) == (
        "pass",
        "fail",
    )
    assert junit(tmp_path / "o") == [("case", "skipped")]
    assert "known failure: bug 12" in (tmp_path / "o/report.html").read_text(encoding="utf-8")
    again = ("run", "case.yaml", "--baseline", "o", "--seed", 1)
    assert command(tmp_path, *again) == 0
    for worse in (delayed(35), delayed(300)):
        write(tmp_path, worse + KNOWN)
        assert command(tmp_path, *again) == 1
        assert "regression: worse: case: protection: oc.trip" in capsys.readouterr().out
    write(tmp_path, delayed(30) + "  - {output: phasor.rms, below: 2 A}\n" + KNOWN)
    assert command(tmp_path, *again) == 1
    write(tmp_path, STEP_TRIPS + KNOWN)
    assert command(tmp_path, "run", "case.yaml") == 1
    assert "remove known_failure" in capsys.readouterr().out


def test_a_known_failure_is_not_mended_by_leaving_it_out_and_hides_no_bad_wire(tmp_path):
    write(tmp_path, FOUR.replace("3 A, 4 A, 5 A, 6 A", "4 A, 20 A") + KNOWN)
    assert command(tmp_path, "run", "case.yaml", "-k", "pickup=4") == 0
    weak = write(tmp_path, "simulate: {faults: [{input: 1, gain: 0.9}]}", "weak.yaml")
    assert command(tmp_path, "run", "case.yaml", "-k", "pickup=20", "--bench", weak) == 1


def test_a_loosened_limit_stands_out(tmp_path, capsys, good):
    write(tmp_path, STEP_TRIPS.replace("before: 80 ms", "before: 120 ms"))
    wide = write(tmp_path, "{simulate: {}, limits: {gain: 5 %, noise: 2.5}}", "wide.yaml")
    later = run(tmp_path / "case.yaml", bench=wide, baseline=good.folder, out=tmp_path / "o")
    assert command(tmp_path, "compare", good.folder, "o") == 0
    assert "2 limits LOOSENED" in capsys.readouterr().out
    assert "<b>Loosened</b>" in (later.folder / "report.html").read_text(encoding="utf-8")


def test_a_renamed_scenario_keeps_its_baseline_and_its_history(tmp_path, capsys):
    write(tmp_path, delayed(30), "old.yaml")
    assert command(tmp_path, "run", "old.yaml", "--out", "runs/monday") == 1
    (tmp_path / "old.yaml").rename(tmp_path / "new.yaml")
    assert command(tmp_path, "run", "new.yaml", "--failed", "runs/monday", "--out", "runs/b") == 1
    assert command(tmp_path, "compare", "runs/monday", "runs/b") == 0
    assert "renamed: old is now new" in capsys.readouterr().out
    assert command(tmp_path, "history") == 0
    (failing,) = capsys.readouterr().out.split("Failing ")[1:]
    assert failing.startswith("since monday") and failing.split()[-1] == "new"


def test_a_firmware_that_crashes_at_every_command_is_a_failure(tmp_path):
    tree = changed_firmware(tmp_path, "count++;", CRASH, "core/relay.c")
    bench = write(tmp_path, "{simulate: {}, timeout: 0.5 s}", "bench.yaml")
    crashed = run(write(tmp_path, STEP_TRIPS), bench=bench, firmware=tree, out=tmp_path / "o")
    assert crashed.verdict == "fail"
    assert "crashed" in crashed.cases[0].first_problem.message
