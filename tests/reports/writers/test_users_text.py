"""Markup, control characters and a leading = stay text, and no name leaves its folder."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from reports.writers.junit import junit_document
from reports.writers.text import show_run
from tests.bench.harness import STEP_TRIPS, command, results, write
from tests.reports.sample_runs import AS_TEXT, Report, case, hostile_run, run_of

CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")
NAMES = [
    "../../../escaped",
    "/escaped",
    "..\\..\\escaped",
    "=cmd|x, <b>\x1b[31m\r\n",
    "NUL",
    "x" * 90,
]


def junit(run):
    return ElementTree.fromstring(junit_document(run))


def test_in_the_report(tmp_path):
    report = Report(tmp_path, hostile_run())
    assert not CONTROL.search(report.source)
    assert [tag for tag in report.tags if tag[0] == "img" or "onerror" in tag[1]] == []
    assert len(report.text) == 8
    assert all(AS_TEXT in text for text in report.text.values())
    assert report.data["details-0"]["description"] == AS_TEXT


def test_in_junit():
    suites = junit(hostile_run())
    first = suites.find(".//testcase")
    assert first.get("name") == f"{AS_TEXT}0"
    assert AS_TEXT in first.find("failure").text
    assert f"retried: {AS_TEXT}" in first.find("system-out").text
    assert suites.find(".//property[@name='operator']").get("value") == AS_TEXT
    assert suites.find(".//testcase[@name='run']/error").get("message") == AS_TEXT


def test_junit_is_not_green_while_a_case_is_missing():
    suites = junit(run_of(case("good"), planned=["good", "lost"]))
    assert suites.find("testsuite").get("errors") == "1"
    assert suites.find(".//testcase[@name='lost']/error") is not None


def test_in_the_terminal(capsys):
    show_run(Path("[red]\x1b[2J"), hostile_run())
    out, err = capsys.readouterr()
    assert not CONTROL.search(out + err)
    assert f"{AS_TEXT}0" in out
    assert f"regression: {AS_TEXT}" in out
    assert f"bench error: {AS_TEXT}" in err
    assert r"[red]\x1b[2J" in out


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Deep enough that a name which climbed out of its folder would still land in view."""
    top = tmp_path_factory.mktemp("names")
    lab = top / "a" / "b" / "c"
    lab.mkdir(parents=True)
    rows = json.dumps(
        [{"name": name.replace("/escaped", f"{top}/escaped", name[0] == "/")} for name in NAMES]
    )
    scenario = write(lab, f"{STEP_TRIPS}sweep:\n  row: {rows}\n", "=sum.yaml")
    assert command(lab, "run", scenario, "--out", "run") == 0
    return lab


@pytest.mark.parametrize("form", ["csv", "comtrade"])
def test_no_case_name_writes_outside_its_folder(lab, form, capsys):
    assert command(lab, "export", "run", "--to", form, "--format", form) == 0
    assert not CONTROL.search("".join(capsys.readouterr()))
    assert len(results(lab / "run")["cases"]) == len(list(lab.glob("run/cases/*/case.zip"))) == 6
    assert len(list((lab / form).iterdir())) == len(NAMES) * (1 if form == "csv" else 2)
    allowed = [lab / name for name in ("run", "csv", "comtrade", "=sum.yaml")]
    files = [path for path in lab.parents[2].rglob("*") if path.is_file()]
    assert [path for path in files if not any(map(path.is_relative_to, allowed))] == []


def test_in_comtrade(lab, tmp_path):
    assert command(lab, "export", "run", "-k", "cmd", "--to", tmp_path) == 0
    station, _, revision = next(tmp_path.glob("*.cfg")).read_text().split("\n")[0].split(",")
    assert r"=cmd|x; <b>\x1b[31m" in station
    assert revision == "1999"


def test_a_formula_as_a_channel_name_is_text_in_csv(tmp_path):
    write(tmp_path, "time,=1+1,@cmd\n0,1,2\n0.001,3,4\n0.002,5,6\n", "in.csv")
    assert command(tmp_path, "convert", "in.csv", "out.csv") == 0
    assert (tmp_path / "out.csv").read_text().startswith("time,'=1+1,'@cmd\n")
