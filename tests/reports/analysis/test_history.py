import contextlib
import json
import random
import sys
from pathlib import Path

import pytest

from bench.cli import main
from reports.analysis.history import find_runs, histories
from reports.store.folder import held
from tests.reports.made_up import case, made_run, stored, trip

VERDICTS = {"p": "pass", "f": "fail", "e": "error", "s": "skip"}


def nights(folder, builds, **cases):
    """A run for each letter of `builds`. Their names sort the other way from their dates."""
    for night, build in enumerate(builds):
        results = [case(name, VERDICTS[letters[night]]) for name, letters in cases.items()]
        age = len(builds) - night
        stored(folder / f"ago-{age}", made_run(*results, build=build, days_ago=age - 0.5))


def history_of(folder):
    (history,) = histories(find_runs(folder, pytest.fail))
    return history


def left(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_first_bad_build_is_of_the_present_failure(tmp_path, capsys):
    nights(tmp_path, "ABCDEF", broken="pfpfef", mended="pffppp", unjudged="ppppes", never="sfffff")
    onsets = {
        f.case: (f.first_bad.summary.build, f.last_good and f.last_good.summary.build)
        for f in history_of(tmp_path).failing
    }
    assert onsets == {"broken": ("D", "C"), "never": ("B", None)}
    assert main(["history", str(tmp_path)]) == 0
    assert "since ago-3: first bad build D (last good run ago-4, C)" in capsys.readouterr().out


def test_a_flaky_case_is_told_from_one_that_was_mended(tmp_path):
    cases = {"same": "fppppp", "often": "ppfpfp", "mended": "ffpppp", "bench": "pepepe"}
    nights(tmp_path, "AABCDE", **cases)
    assert [(f.case, f.failures) for f in history_of(tmp_path).flaky] == [("often", 2), ("same", 1)]


def test_benches_have_their_own_histories(tmp_path):
    for night, (bench, verdict) in enumerate([("lab", "fail"), ("virtual", "pass")] * 2):
        stored(tmp_path / str(night), made_run(case("a", verdict), bench={"name": bench}))
    lab, virtual = histories(find_runs(tmp_path, pytest.fail))
    assert (len(lab.failing), lab.flaky, virtual.failing, virtual.flaky) == (1, [], [], [])


def test_a_creeping_margin_is_a_trend_and_noise_is_not(tmp_path):
    noise = random.Random(1)
    for night in range(12):
        cases = [case(str(n), "pass", trip(margin=noise.gauss(0.5, 0.1))) for n in range(50)]
        creeping = case("creep", "pass", trip(margin=noise.gauss(0.8 - 0.04 * night, 0.01)))
        stored(tmp_path / str(night), made_run(creeping, *cases, days_ago=12 - night))
    (trend,) = history_of(tmp_path).trends
    assert (trend.case, trend.change) == ("creep", pytest.approx(-0.44, abs=0.03))


def test_a_summary_that_is_missing_damaged_or_stale_is_not_believed(tmp_path):
    nights(tmp_path, "ABC", a="ppp")
    (tmp_path / "ago-3/summary.json").unlink()
    (tmp_path / "ago-2/summary.json").write_text("[")
    edited = tmp_path / "ago-1/results.json"
    edited.write_text(edited.read_text().replace('"pass"', '"fail"'))
    assert [run.summary.verdicts for run in history_of(tmp_path).runs] == ["p", "p", "f"]


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_other_folders_are_passed_over_and_never_pruned(tmp_path, capsys):
    runs = tmp_path / "runs"
    nights(runs, "A", **{"\x1b[2J": "f"})
    others = {"cut": '{"format": 1, "ca', "future": '{"format": 3}', "foreign": "[1]"}
    others["undated"] = json.dumps({"format": 1, "cases": []})
    for name, text in others.items():
        (runs / name).mkdir()
        (runs / name / "results.json").write_text(text)
    (runs / "notes").mkdir()
    (runs / "link").symlink_to(stored(tmp_path / "elsewhere", made_run(case())))
    assert main(["history", str(runs)]) == 0
    output = capsys.readouterr()
    assert output.err.count("warning: passed over") == 5
    assert f"{Path('future/results.json')}: format 3 is newer" in output.err
    assert "\\x1b[2J" in output.out
    assert main(["prune", str(runs), "--keep", "0"]) == 0
    assert left(runs) == sorted([*others, "notes", "link"])
    assert main(["history", str(runs)]) == 2
    assert main(["prune", str(tmp_path / "elsewhere"), "--keep", "0"]) == 2
    assert (tmp_path / "elsewhere/results.json").exists()


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ("--keep 1", 1),
        ("--keep 9", 4),
        ("--older-than 2d", 2),
        ("--older-than 24h --keep 3", 3),
        ("--keep 1 --dry-run", 4),
        ("", 4),
        ("--older-than 2", 4),
    ],
)
def test_pruning_by_count_and_age(tmp_path, options, kept):
    nights(tmp_path, "ABCD", a="pppp")
    with contextlib.suppress(SystemExit):
        main(["prune", str(tmp_path), *options.split()])
    assert left(tmp_path) == [f"ago-{age + 1}" for age in range(kept)]


def test_pruning_spares_what_is_running_needed_or_not_ours(tmp_path, capsys):
    nights(tmp_path, "ABCD", a="pppp")
    stored(tmp_path / "today", made_run(case(), request={"baseline": str(tmp_path / "ago-4")}))
    (tmp_path / "ago-3/signed.pdf").touch()
    with held(tmp_path / "ago-2"):
        assert main(["prune", str(tmp_path), "--keep", "1"]) == 0
    assert left(tmp_path) == ["ago-2", "ago-3", "ago-4", "today"]
    assert "still running" in capsys.readouterr().err


def test_a_rescored_run_neither_mends_a_failure_nor_makes_it_flaky(tmp_path):
    nights(tmp_path, "AA", a="pf")
    stored(tmp_path / "again", made_run(case("a"), build="A", bench={"rescored_from": "then"}))
    lab, rescored = histories(find_runs(tmp_path, pytest.fail))
    assert ([f.case for f in lab.failing], lab.flaky) == (["a"], [])
    assert rescored.bench == "lab (rescored)"


@pytest.mark.parametrize(
    ("keys", "verdict", "why"),
    [
        ({"problem": "the generator is off"}, "pass", "the generator is off"),
        ({"regressions": ["drift: a: later"]}, "pass", "regression: drift: a: later"),
        ({}, "error", "a: protection"),
        ({}, "skip", "no case was judged"),
    ],
)
def test_a_bad_night_with_no_failed_case_is_explained(tmp_path, capsys, keys, verdict, why):
    nights(tmp_path, "A", a="p")
    stored(tmp_path / "last", made_run(case("a", verdict), **keys))
    assert main(["history", str(tmp_path)]) == 0
    shown = capsys.readouterr().out
    assert f"The last run, last, did not pass\n  {why}" in shown
    assert "No case is failing" not in shown


def test_merged_runs_share_a_history_whichever_bench_answered_first(tmp_path):
    for first, second in (("left", "right"), ("right", "left")):
        benches = {"name": first, "benches": {name: {"name": name} for name in (first, second)}}
        stored(tmp_path / first, made_run(case("a"), bench=benches))
    assert history_of(tmp_path).bench == "left + right"
