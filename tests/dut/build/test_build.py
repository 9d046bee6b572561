import os
import re
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from dut import BuildError, build_firmware
from dut.build import firmware as build, toolchain
from dut.build.firmware import build_id
from reference import ALGORITHMS
from tests.dut.probes import connected, make_setup, record


@pytest.fixture
def tree(probe_source, tmp_path):
    return shutil.copytree(probe_source, tmp_path / "my firmware")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_the_shipped_tree_builds_without_a_warning_and_has_the_whole_catalogue():
    version = subprocess.check_output([*toolchain.host_compiler(), "-dumpversion"])
    # An old GCC, as many a MinGW is, takes every promotion of a short for a loss.
    allowed = ["-Wno-conversion", "-Wno-sign-conversion"] * (
        int(re.match(rb"\d+", version)[0]) < 10
    )
    with connected(build_firmware(flags=(*toolchain.STRICT_FLAGS, *allowed))) as board:
        assert sorted(board.info.algorithms) == sorted(ALGORITHMS)


def test_concurrent_builds_agree_and_one_changed_file_recompiles_alone(tree, tmp_path, monkeypatch):
    monkeypatch.setenv("RELAYBENCH_CACHE", str(tmp_path / "cache"))
    with ThreadPoolExecutor(3) as pool:
        (image,) = set(pool.map(build_firmware, [tree] * 3))
    objects = set(image.parent.glob("*.o"))
    edit(tree / "estimators" / "probes.c", "+= 1.0f", "+= 2.0f")
    changed = build_firmware(tree)
    assert len(set(image.parent.glob("*.o")) - objects) == 2, "that file, and the build id"
    with connected(changed) as board:
        assert record(board, make_setup(), 2).outputs["b0.count"].value.tolist() == [2, 4]


def test_a_new_build_prunes_what_has_long_been_unused_and_nothing_else(tree, tmp_path, monkeypatch):
    monkeypatch.setenv("RELAYBENCH_CACHE", str(tmp_path / "cache"))
    used = build_firmware(tree)
    folder, objects = used.parent, set(used.parent.glob("*.o"))
    stale = [folder / f"{'0' * 32}{end}" for end in (".o", "-relay", "-relay.lock")]
    for path in (*stale, folder / "notes.o"):
        path.touch()
    (killed := folder / "building-1").mkdir()
    for path in folder.iterdir():
        os.utime(path, (time.time() - 31 * 86400,) * 2)
    assert build_firmware(tree) == used
    assert all(path.exists() for path in stale), "a run that builds nothing prunes nothing"

    edit(tree / "estimators" / "probes.c", "+= 1.0f", "+= 2.0f")
    build_firmware(tree)
    assert not any(path.exists() for path in (*stale, killed))
    assert used.exists() and (folder / "notes.o").exists()
    assert sum(not path.exists() for path in objects) == 2, "the old file's, and the old build id's"


def test_a_slow_build_says_so_and_a_cached_one_does_not(tree, monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("RELAYBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(build, "_SLOW_SECONDS", 0.0)
    build_firmware(tree)
    build_firmware(tree)
    (message,) = caplog.messages
    assert message.startswith("building the firmware with ")


def test_a_changed_header_is_never_served_from_the_cache(tree, probe_source):
    edit(tree / "core" / "capacity.h", "RB_MAX_BLOCKS 64u", "RB_MAX_BLOCKS 5u")
    with connected(build_firmware(tree)) as board:
        assert board.info.limits.blocks == 5
        assert board.info.build_id == build_id(tree) != build_id(probe_source)


def test_line_endings_and_other_files_leave_the_build_id_alone(tree, probe_source):
    header = tree / "core" / "port.h"
    header.write_bytes(header.read_text().replace("\n", "\r\n").encode())
    (tree / "notes.txt").write_text("mine")
    assert build_id(tree) == build_id(probe_source)


def test_a_users_warning_builds_and_an_error_names_the_line(tree):
    (tree / "elements" / "mine.c").write_text("static int unused;\n")
    assert build_firmware(tree).is_file()
    (tree / "elements" / "mine.c").write_text("\nint broken = ;\n")
    with pytest.raises(BuildError, match=r"(?s)my firmware.*mine\.c:2"):
        build_firmware(tree)


def test_what_is_no_firmware_tree_is_refused(tree):
    with pytest.raises(BuildError, match="no folder core/"):
        build_firmware(tree / "core")
    shutil.rmtree(tree / "ports")
    with pytest.raises(BuildError, match="no C file in ports/host/"):
        build_firmware(tree)


def test_without_a_compiler_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setattr(toolchain, "zig_compiler", lambda: None)
    with pytest.raises(BuildError, match="pip install ziglang"):
        build_firmware()
    monkeypatch.setenv("CC", "no-such-compiler -m64")
    with pytest.raises(BuildError, match="CC is set to 'no-such-compiler -m64'"):
        build_firmware()


def test_the_environment_can_ask_for_the_sanitizers(probe_source, sanitized_image, monkeypatch):
    monkeypatch.setenv("RELAYBENCH_SANITIZE", "1")
    assert build_firmware(probe_source) == sanitized_image
