"""A run folder is only data, wherever it came from and whatever state it is in."""

import json
import shlex
import shutil
import sys

import pytest

from dut import FIRMWARE
from reports import open_run
from tests.bench.harness import STEP_TRIPS, command, results, write

SWEEP = STEP_TRIPS + "sweep:\n  relay.blocks.oc.pickup: [20 A, 4 A]\n"
LEAVES_A_TRACE = "import pathlib\npathlib.Path(__file__).with_name('trace').touch()\n"
needs_links = pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    """A run that failed its first case, and has one to go."""
    folder = tmp_path_factory.mktemp("stopped")
    assert command(folder, "run", write(folder, SWEEP), "-x", "--out", "o") == 1
    return folder / "o"


@pytest.fixture
def download(stopped, tmp_path):
    return shutil.copytree(stopped, tmp_path / "o")


def edit(folder, change):
    data = results(folder)
    change(data)
    (folder / "results.json").write_text(json.dumps(data))


def asks_for(folder, **request):
    edit(folder, lambda data: data["request"].update(request))


@pytest.mark.parametrize("option", ["--failed", "--resume"])
@pytest.mark.parametrize("key", ["bench", "algorithms_from", "firmware"])
def test_a_folder_chooses_no_code(tmp_path, capsys, download, option, key):
    write(download, LEAVES_A_TRACE, "own.py")
    lab = write(download, "{simulate: {}, algorithms: [own.py]}", "lab.yaml")
    asks_for(download, **{"bench": "replay"} if key == "algorithms_from" else {})
    asks_for(download, **{key: str(lab)})
    assert command(tmp_path, "run", option, "o") == 2
    assert not (download / "trace").exists()
    assert f"type: relaybench run {option} o --bench" in capsys.readouterr().err


def test_only_the_users_own_run_vouches_for_a_bench_file(tmp_path, capsys, download):
    lab = write(tmp_path, "simulate: {}", "lab.yaml")
    assert (
        command(tmp_path, "run", write(tmp_path, SWEEP), "--bench", lab, "-x", "--out", "own") == 1
    )
    write(tmp_path, "{simulate: {}, retries: 1}", "lab.yaml")
    (tmp_path / "own").rename(tmp_path / "moved")
    assert command(tmp_path, "run", "--failed", "moved") == 1
    assert command(tmp_path, "run", "--resume", "moved") == 1
    asks_for(download, bench=str(lab))
    assert command(tmp_path, "run", "--failed", "o") == 2
    line = capsys.readouterr().err.rpartition("type: relaybench")[2]
    typed = shlex.split(line.replace("\\", "/"))  # a backslash escapes nothing on Windows
    assert command(tmp_path, *typed) == 1


def test_a_download_is_played_from_its_own_copies(tmp_path, capsys, download):
    asks_for(download, targets=[str(tmp_path / "on-another-machine")])
    assert command(tmp_path, "run", "--failed", "o") == 1
    assert command(tmp_path, "run", "--resume", "o") == 1
    assert [case.verdict for case in open_run(download).cases] == ["fail", "pass"]
    assert "own copies" in capsys.readouterr().err


@needs_links
@pytest.mark.parametrize(
    "place",
    [".results.json.new", ".report.html.new", ".running", "scenarios/*/case.yaml", "cases"],
)
def test_resuming_writes_through_no_link(tmp_path, download, place):
    (tmp_path / "mine").mkdir()
    mine = write(tmp_path / "mine", "mine", "notes")
    link = next(download.glob(place), download / place)
    if link.exists():
        link.rename(tmp_path / "aside")
    link.symlink_to(mine.parent if place == "cases" else mine)
    assert command(tmp_path, "run", "--resume", "o") in (1, 2)
    assert [path.read_text() for path in mine.parent.iterdir() if path.is_file()] == ["mine"]
    assert len([*mine.parent.iterdir()]) == 1


@needs_links
@pytest.mark.parametrize("place", ["cases/*/case.zip", "scenarios/*/case.yaml", "results.json"])
def test_nothing_is_read_through_a_link(tmp_path, capsys, download, place):
    link = next(download.glob(place))
    link.symlink_to(link.rename(tmp_path / "outside"))
    for line in ("rescore o", "export o --to out", "run o --bench replay"):
        assert command(tmp_path, *line.split()) == 2
        assert "this is a link" in capsys.readouterr().err


@pytest.mark.parametrize(
    "reach", ["include: ../../../mine.yaml", "source: {model: record, file: ../../../mine.yaml}"]
)
def test_a_stored_scenario_reads_nothing_outside(tmp_path, capsys, download, reach):
    write(tmp_path, SWEEP, "mine.yaml")
    next(download.glob("scenarios/*/case.yaml")).write_text(reach)
    asks_for(download, targets=[str(download / "scenarios")])
    for line in ("rescore o", "run --failed o", "run --resume o"):
        assert command(tmp_path, *line.split()) == 2
        assert "run folder" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("bench.board", []),
        ("bench.limits.gain", "wide"),
        ("bench.calibration", {"date": "today"}),
        ("planned", [[]]),
        ("regressions", [5]),
        ("request.targets", 5),
        ("request.tags", [None]),
        ("cases.0.cost", {"unit": "cycles"}),
        ("cases.0.checks.0.value", 10**400),
        ("cases.0.signal_seconds", float("nan")),
        ("cases.1.id", "case[pickup=20]"),
    ],
)
def test_an_odd_record_gives_a_message(tmp_path, capsys, download, path, value):
    def change(data):
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        for key in parents:
            data = data[key]
        data[last] = value

    edit(download, change)
    for line in ("compare o o", "rescore o", "run --resume o", "run --failed o", "history ."):
        assert command(tmp_path, *line.split()) == 2
        said = capsys.readouterr().err
        assert "results.json: damaged" in said and "Traceback" not in said


def test_too_little_memory_for_the_report_leaves_a_run_to_resume(tmp_path, capsys, download):
    def exhausted(*arguments):
        raise MemoryError

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("reports.writers.html.page.pack_curves", exhausted)
        assert command(tmp_path, "run", "--resume", "o") == 3
    assert "memory" in capsys.readouterr().err
    assert results(download)["verdict"] == "error"
    assert command(tmp_path, "run", "--resume", "o") == 1


@pytest.mark.parametrize("own_tree", [False, True])
def test_only_the_shipped_firmware_may_change_within_a_run(tmp_path, capsys, download, own_tree):
    edit(download, lambda data: data["bench"]["board"].update(build_id="older"))
    asks_for(download, firmware=str(FIRMWARE) if own_tree else None)
    assert command(tmp_path, "run", "--resume", "o") == (2 if own_tree else 1)
    assert ("1 case ran on build older" in capsys.readouterr().out) != own_tree
