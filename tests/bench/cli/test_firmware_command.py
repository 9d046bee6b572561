"""`relaybench firmware`, with shell scripts standing in for TI's tools."""

import shutil
import sys

import pytest

from dut import FIRMWARE
from dut.build import launchpad
from dut.build.firmware import build_id
from tests.bench.harness import STEP_TRIPS, command, results, write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")

COMPILER = """#!/bin/sh
echo "$@" >> "$TI_LOG"
for word; do
    case "$word" in
    --output_file=*) echo "made by $0" > "${word#*=}" ;;
    --preproc_dependency=*) echo "made.o: $listed" > "${word#*=}" ;;
    --map_file=*) echo "the map" > "${word#*=}"; echo "<Linking>"; echo "$TI_WARNING" ;;
    -*) ;;
    *) listed=$word; test -f "$word" || { echo "error: cannot find $word"; exit 1; } ;;
    esac
done
"""
FLASHER = '#!/bin/sh\necho "flasher $@" >> "$TI_LOG"\n'
CGT, WARE = "ti-cgt-c2000_22.6.3.LTS", "c2000/C2000Ware_5_04_00_00"


def put(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


@pytest.fixture
def ti(tmp_path, monkeypatch):
    """A folder like TI's, and the only place where its tools can be found."""
    root = tmp_path / "Texas Instruments"
    put(root / CGT / "bin/cl2000", COMPILER)
    put(root / WARE / "driverlib/f2837xd/driverlib/ccs/Release/driverlib_eabi.lib")
    put(root / "uniflash_8.8.0/dslite.sh", FLASHER)
    monkeypatch.setattr(launchpad, "_roots", lambda: [root])
    for variable in ("C2000_CGT", "C2000WARE", "UNIFLASH"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("TI_LOG", str(tmp_path / "log"))
    monkeypatch.setenv("RELAYBENCH_CACHE", str(tmp_path / "cache"))
    return root


def calls(tmp_path):
    return (tmp_path / "log").read_text().splitlines()


def test_build_compiles_our_sources_alone_and_links_their_driverlib(ti, tmp_path, capsys):
    assert command(tmp_path, "firmware", "build", "--out", "relay.out") == 0
    printed = capsys.readouterr()
    assert f"Built {build_id(target='launchpad')} for launchpad: relay.out" in printed.out
    assert not printed.err
    assert CGT in (tmp_path / "relay.out").read_text()
    *compilations, link = calls(tmp_path)
    compiled = {word for call in compilations for word in call.split() if word.endswith(".c")}
    ours = [*FIRMWARE.glob("*/*.c"), *FIRMWARE.glob("ports/c2000/*.c")]
    assert compiled == {path.relative_to(FIRMWARE).as_posix() for path in ours}
    needed = {"--abi=eabi", "--float_support=fpu32", "--c99", "--fp_reassoc=off", "--define=CPU1"}
    assert all(needed <= set(call.split()) for call in compilations)
    before, after = link.split("--run_linker")
    assert "entry.asm" in before
    for name in ("launchpad.cmd", "driverlib_eabi.lib", "rts2800_fpu32_eabi.lib", "--output_file="):
        assert name in after


def test_the_linkers_warning_and_map_outlive_the_build(ti, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("TI_WARNING", "warning: section .mine has no place")
    for action in (["build"], ["build", "--out", "relay.out"], ["flash"]):
        assert command(tmp_path, "firmware", *action) == 0
        printed = capsys.readouterr()
        assert printed.err == "warning: section .mine has no place\n"
        named = printed.out.partition("The linker's map: ")[2].splitlines()[0]
        assert (tmp_path / named).read_text() == "the map\n"

    def links():
        return sum("--run_linker" in call for call in calls(tmp_path))

    assert links() == 1
    put(ti / WARE / "driverlib/f2837xd/driverlib/ccs/Release/driverlib_eabi.lib", "patched")
    assert command(tmp_path, "firmware", "build") == 0
    assert links() == 2


def test_the_newest_compiler_is_used_unless_a_variable_names_one(ti, tmp_path, monkeypatch):
    older = ti / "ti-cgt-c2000_6.4.12"
    put(older / "bin/cl2000", COMPILER)
    assert CGT in launchpad.toolchain().compiler[0]
    monkeypatch.setenv("C2000_CGT", str(older))
    assert launchpad.toolchain().compiler == (str(older / "bin/cl2000"),)


def test_a_wrong_variable_is_never_passed_over(ti, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("C2000WARE", str(tmp_path))
    assert command(tmp_path, "firmware", "build") == 3
    assert f"C2000WARE is set to '{tmp_path}', which has no" in capsys.readouterr().err


@pytest.mark.parametrize(("action", "count"), [("build", 2), ("flash", 3)])
def test_every_missing_tool_is_named_at_once(action, count, ti, tmp_path, capsys):
    shutil.rmtree(ti)
    assert command(tmp_path, "firmware", action) == 3
    assert capsys.readouterr().err.count("Install it from https://www.ti.com/tool/") == count


def test_a_compiler_error_is_shown_and_nothing_is_flashed(ti, tmp_path, capsys):
    put(ti / CGT / "bin/cl2000", '#!/bin/sh\necho "line 7: error #20"\nexit 1\n')
    assert command(tmp_path, "firmware", "flash") == 3
    assert "line 7: error #20" in capsys.readouterr().err
    assert not (tmp_path / "log").exists()


@pytest.mark.parametrize("with_uniflash", [True, False])
def test_flash_writes_and_verifies_the_new_image(with_uniflash, ti, tmp_path):
    put(ti / "ccs1280/ccs/ccs_base/DebugServer/bin/DSLite", FLASHER)
    if not with_uniflash:
        shutil.rmtree(ti / "uniflash_8.8.0")
    assert command(tmp_path, "firmware", "flash") == 0
    (image,) = (tmp_path / "cache").glob("firmware/*launchpad.out")
    settings = ti / WARE / "device_support/f2837xd/common/targetConfigs/TMS320F28379D.ccxml"
    mode = "" if with_uniflash else "flash "
    assert calls(tmp_path)[-1] == f"flasher {mode}--config={settings} -e -f -v {image}"


@pytest.mark.parametrize("status", [0, 1])
def test_a_failed_flash_is_never_called_done(status, ti, tmp_path, capsys):
    put(ti / "uniflash_8.8.0/dslite.sh", f"#!/bin/sh\necho 'fatal: no probe'\nexit {status}\n")
    assert command(tmp_path, "firmware", "flash") == 3
    printed = capsys.readouterr()
    assert "fatal: no probe" in printed.err and "switch S1" in printed.err
    assert not printed.out


def test_an_exported_tree_is_the_users_to_change_and_run(tmp_path):
    assert command(tmp_path, "firmware", "export", "lab/my relay") == 0
    tree = tmp_path / "lab/my relay"
    assert build_id(tree) == build_id()
    scenario = write(tmp_path, STEP_TRIPS)
    assert command(tmp_path, "run", scenario, "--firmware", tree, "--out", "same") == 0
    fourier = tree / "estimators/fourier.c"
    fourier.write_text(fourier.read_text().replace("RB_SQRT2 /", "1.42f /"))
    assert command(tmp_path, "run", scenario, "--firmware", tree, "--out", "changed") == 1
    assert build_id(tree) in str(results(tmp_path / "changed"))


@pytest.mark.parametrize("folder", ["mine", "mine/notes.txt", "mine/notes.txt/below"])
def test_export_never_overwrites(folder, tmp_path, capsys):
    put(tmp_path / "mine/notes.txt", "kept")
    assert command(tmp_path, "firmware", "export", folder) == 2
    assert folder in capsys.readouterr().err
    assert [path.read_text() for path in (tmp_path / "mine").iterdir()] == ["kept"]


@pytest.mark.parametrize("options", [("--firmware", "nowhere"), ("--out", "nowhere/relay.out")])
def test_a_wrong_path_is_bad_input(options, ti, tmp_path, capsys):
    assert command(tmp_path, "firmware", "build", *options) == 2
    assert "nowhere" in capsys.readouterr().err
