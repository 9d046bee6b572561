import pytest

from reports.store.folder import case_folder_name
from tests.bench.harness import command, write
from tests.reports.made_up import case, made_run, stored


def night(folder, days_ago, verdict="fail", **keys):
    run = made_run(case("a", verdict), days_ago=days_ago, **keys)
    stored(folder / f"day-{days_ago}", run)
    captures = run.folder / case_folder_name("a")
    captures.mkdir(parents=True)
    (captures / "shot-1.npz").write_bytes(bytes(1_000_000))
    copies = run.folder / "scenarios/0123456789abcdef"
    copies.mkdir(parents=True)
    write(copies, "source: {model: record, file: Fault.CFG}", "a.yaml")
    for name in ("Fault.CFG", "Fault.DAT"):
        write(copies, "", name)
    return run


def left(folder, *options):
    assert command(folder, "prune", ".", *options) == 0
    return sorted(int(path.name[4:]) for path in folder.glob("day-*"))


@pytest.mark.parametrize(
    "place",
    [
        "cases/photo.jpg",
        "cases/*/notes.txt",
        "scenarios/*/Fault.pdf",
        "scenarios/*/b.yaml",
        "./.notes",
    ],
)
def test_a_users_file_is_kept_at_any_depth(tmp_path, place):
    night(tmp_path, 2)
    folder, _, name = place.rpartition("/")
    home = night(tmp_path, 1).folder
    write(home if folder == "." else next(home.glob(folder)), "mine", name)
    assert left(tmp_path, "--keep", 0) == [1]


@pytest.mark.parametrize("by_start", [True, False])
def test_a_baseline_is_kept_after_the_folder_was_moved(tmp_path, by_start):
    baseline = night(tmp_path, 3)
    start = {"baseline_started": baseline.started} if by_start else {}
    night(tmp_path, 2)
    was = "/elsewhere/runs/" + ("renamed-since" if by_start else "day-3")
    night(tmp_path, 1, request={"baseline": was}, **start)
    assert left(tmp_path, "--keep", 1) == [1, 3]


def test_the_last_passing_run_is_kept_with_its_baseline_and_the_last_whole_one(tmp_path):
    for day in (6, 5):
        night(tmp_path, day, "pass", request={"baseline": f"day-{day + 1}"})
    night(tmp_path, 4, "pass", request={"baseline": "day-5"})
    night(tmp_path, 3, "pass", request={"text": "a"})
    for day in (2, 1):
        night(tmp_path, day)
    assert left(tmp_path, "--keep", 1) == [1, 3, 4, 5]


def test_the_oldest_go_until_the_rest_fit(tmp_path, capsys):
    for day in range(1, 7):
        night(tmp_path, day, "pass" if day == 6 else "fail")
    assert left(tmp_path, "--max-size", "4.5 MB", "-n") == [1, 2, 3, 4, 5, 6]
    assert left(tmp_path, "--max-size", "4.5 MB") == [1, 2, 3, 6]
    assert left(tmp_path, "--max-size", "1kB", "--keep", 2) == [1, 2, 6]
    assert left(tmp_path, "--max-size", "1 KiB") == [1, 6]
    assert "over --max-size" in capsys.readouterr().err
