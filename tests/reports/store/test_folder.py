import json

import pytest

from reports import RunFolderError, open_run
from reports.store.folder import RESULTS, case_folder_name
from reports.writers.run_writer import RunWriter
from tests.reports.made_up import case, made_run, stored


def test_a_run_is_read_back_as_it_was_written(tmp_path):
    run = made_run(case("a"), case("b", "fail", tags=("x",)), regressions=["drift: a"])
    read = open_run(str(stored(tmp_path / "o", run)))
    assert (read, read.folder) == (run, tmp_path / "o")


def test_cases_that_reached_only_the_journal_are_read_but_half_a_line_is_not(tmp_path, monkeypatch):
    writer = RunWriter(tmp_path, made_run(finished=False, planned=["a", "b", "c"]))
    monkeypatch.setattr(writer, "write", lambda: None)
    for name in "abc":
        writer.add(case(name))
    journal = tmp_path / "journal.jsonl"
    journal.write_bytes(journal.read_bytes()[:-20])
    run = open_run(tmp_path)
    assert (run.verdict, [each.id for each in run.cases]) == ("error", ["a", "b"])


def test_a_run_that_lacks_a_planned_case_does_not_pass():
    assert made_run(case("a"), planned=["a", "b"]).verdict == "error"


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.update(format="1"),
        lambda data: data.update(finished="no"),
        lambda data: data.update(bench=[]),
        lambda data: data.pop("cases"),
        lambda data: data["cases"].append(None),
        lambda data: data["cases"][0].update(verdict="FAIL"),
        lambda data: data["cases"][0]["checks"][0].update(layer="other"),
        lambda data: data["cases"][0]["checks"][0].update(value="1"),
    ],
)
def test_damaged_results_are_refused_by_name(tmp_path, damage):
    path = stored(tmp_path / "o", made_run(case())) / RESULTS
    data = json.loads(path.read_text())
    damage(data)
    path.write_text(json.dumps(data))
    with pytest.raises(RunFolderError, match=r"results\.json: damaged"):
        open_run(tmp_path / "o")


def test_no_case_name_leads_outside_the_folder():
    names = ["..", "../../x", "/etc/x", "C:\\x", "a/b", "a_b", "A_B", "", "\0", "x" * 999]
    folders = [case_folder_name(name) for name in names]
    assert len({name.casefold() for name in folders}) == len(names)
    assert all(name.count("/") == 1 and not set(name) & set(".:\\\0") for name in folders)
