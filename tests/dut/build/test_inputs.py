"""Whatever the compiler read is in the cache's key, and in the build id."""

import subprocess
import sys
import time

import pytest

from dut import BuildError, build_firmware
from dut.build import build_image
from dut.build.inputs import UNLISTED, Inputs

needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="links and shell scripts")


class Lab:
    """The least tree that builds. Its program prints a setting and its build id."""

    def __init__(self, folder):
        self.folder, self.tree = folder, folder / "firmware"
        for part in ("core", "estimators", "elements", "ports/host", "ports/virtual"):
            self.write(f"firmware/{part}/empty.c", "typedef int nothing;\n")
        self.write(
            "firmware/ports/host/empty.c",
            "#include <stdio.h>\n#define TEXT(x) #x\n#define ID(x) TEXT(x)\nextern int setting;\n"
            'int main(void) { printf("%d %s", setting, ID(RB_BUILD_ID)); return 0; }\n',
        )

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def include(self, name):
        self.write("firmware/core/setting.c", f'int setting =\n#include "{name}"\n;\n')

    def run(self, *flags):
        image = build_image(self.tree, "host", flags=flags, cache=self.folder / "cache")
        setting, reported = subprocess.check_output([image.path], text=True).split()
        assert reported == image.build_id
        return int(setting), reported


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)


def test_a_change_to_any_file_that_was_read_makes_new_firmware_with_a_new_id(lab, monkeypatch):
    files = {
        "far #1/a $.h": lab.folder / "far #1/a $.h",
        "beside.h": "../../beside.h",
        "flag/by_flag.h": "by_flag.h",
        "cpath/by_cpath.h": "by_cpath.h",
        "system/by_system_path.h": "by_system_path.h",
        "firmware/core/taps.csv": "taps.csv",
        "firmware/.hidden/x.h": "../.hidden/x.h",
    }
    monkeypatch.setenv("CPATH", str(lab.folder / "cpath"))
    monkeypatch.setenv("C_INCLUDE_PATH", str(lab.folder / "system"))
    includes = "".join(f'#include "{name}"\n+\n' for name in files.values())
    lab.write("firmware/core/setting.c", f"int setting =\n{includes}0;\n")
    for name in files:
        lab.write(name, "0\n")
    results = [lab.run("-I../flag")]
    for name in files:
        lab.write(name, "1\n")
        results.append(lab.run("-I../flag"))
    settings, ids = zip(*results, strict=True)
    assert settings == tuple(range(len(files) + 1))
    assert len(set(ids)) == len(ids)


@needs_posix
def test_another_search_path_or_link_target_is_another_firmware(lab, monkeypatch):
    lab.include("value.h")
    for number in (1, 2, 3):
        lab.write(f"{number}/value.h", f"{number}\n")
    link = lab.folder / "current"
    link.symlink_to("1")
    monkeypatch.setenv("CPATH", str(link))
    first = lab.run()
    link.unlink()
    link.symlink_to("2")
    second = lab.run()
    monkeypatch.setenv("CPATH", str(lab.folder / "3"))
    settings, ids = zip(first, second, lab.run(), strict=True)
    assert (settings, len(set(ids))) == ((1, 2, 3), 3)


def test_a_warm_start_runs_no_compiler_and_a_deleted_header_is_missed(lab, monkeypatch):
    lab.include("../../value.h")
    lab.write("value.h", "1\n")
    image = build_firmware(lab.tree, cache=lab.folder / "cache")
    with monkeypatch.context() as patched:
        patched.delattr(subprocess, "run")
        assert build_firmware(lab.tree, cache=lab.folder / "cache") == image
    (lab.folder / "value.h").unlink()
    with pytest.raises(BuildError, match=r"value\.h"):
        lab.run()


def test_the_listings_of_both_compilers_are_read_and_none_means_no_reuse(lab):
    lab.write("Texas Instruments/a b.h", "")
    inputs, listing = Inputs(lab.tree), lab.folder / "listing"
    assert inputs.listed_in(listing) == {UNLISTED}
    assert inputs.key("", [UNLISTED]) != Inputs(lab.tree).key("", [UNLISTED])
    listing.write_text("x.obj: core/empty.c\nx.obj: ../Texas Instruments/a b.h\n\n")
    assert inputs.listed_in(listing) == {"core/empty.c", "../Texas Instruments/a b.h"}
    listing.write_bytes(b"C:\\x.o: core\\a.c \\\r\n C:\\My\\ Files\\b.h\r\n")
    assert inputs.listed_in(listing) == {"core\\a.c", "C:\\My Files\\b.h"}


def test_a_file_that_is_saved_in_mid_build_is_never_cached_as_what_it_was(lab, monkeypatch):
    lab.include("../../value.h")
    lab.write("value.h", "1\n")
    run = subprocess.run

    def saved_after_compiling(command, **options):
        done = run(command, **options)
        if "core/setting.c" in command:
            time.sleep(0.02)  # a file's time moves in ticks
            lab.write("value.h", "2\n")
        return done

    with monkeypatch.context() as patched, pytest.raises(BuildError, match="was saved while"):
        patched.setattr(subprocess, "run", saved_after_compiling)
        lab.run()
    assert lab.run()[0] == 2
