import os
import shutil
import sys
import time

import filelock
import numpy as np
import pytest

from dut.program import process
from dut.program.command import Command
from dut.program.program import ProgramError

IDLE = np.array([[1, 2], [3, 4]], np.uint16)
CODES = np.array([[10, 900, 20], [5, 6, 7]], np.uint16)
ECHO = """
for line in sys.stdin:
    print(line, end="")
    print("@", int(line.split()[0]) > 500)
"""
# The child holds the pipes, and a lock that shows whether it lives.
CHILD = """
import subprocess
hold = "import fcntl; fcntl.flock(f := open('alive', 'w'), fcntl.LOCK_EX);"
if sys.platform == "win32":
    hold = "import msvcrt; f = open('alive', 'w'); msvcrt.locking(f.fileno(), msvcrt.LK_LOCK, 1);"
hold += "import time; open('up', 'w'); time.sleep(99)"
subprocess.Popen([sys.executable, "-S", "-c", hold])
while not os.path.exists("up"):
    time.sleep(0.01)
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def program(folder, text, patience=20, build=()):
    (folder / "relay.py").write_text(f"import os, sys, time\n{text}")
    return Command(folder, ["python3", "-S", "relay.py"], build, 1000, patience)


def assert_child_ended(folder):
    assert (folder / "up").exists()
    with filelock.FileLock(folder / "alive", timeout=10):
        pass


def test_it_gets_idle_codes_for_whole_samples_and_then_the_shot(tmp_path):
    answer = program(tmp_path, ECHO).run(IDLE, 0.0021, CODES)
    assert [text for _, text in answer.lines] == ["1 3", "2 4", "1 3", "10 5", "900 6", "20 7"]
    assert answer.levels == {1: [(-0.003, False), (0.001, True), (0.002, False)]}
    assert not answer.failure


def test_full_pipes_do_not_block(tmp_path):
    text = "sys.stderr.write('e' * 300000); print('o' * 300000)" + ECHO
    assert not program(tmp_path, text).run(IDLE, 40, CODES).failure


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("print('@ 0'); raise KeyError('ia')", ["status 1", "1 of 3", "KeyError: 'ia'"]),
        (ECHO + "sys.exit(4)", ["answered every sample", "status 4"]),
        ("while True: print('x' * 9999)", ["flooded", "16 MiB"]),
        ("while True: print('x' * 9999, file=sys.stderr)", ["flooded"]),
        pytest.param("os.kill(os.getpid(), 11)", ["crashed", "SIGSEGV"], marks=posix),
    ],
)
def test_a_bad_end_is_a_failure(tmp_path, text, words):
    failure = program(tmp_path, text).run(IDLE, 0, CODES).failure
    assert [word for word in words if word not in failure] == []


def test_chatter_is_no_progress(tmp_path):
    text = "while True: print('still here', flush=True); time.sleep(0.01)"
    assert "hung" in program(tmp_path, text, patience=0.2).run(IDLE, 0, CODES).failure


def test_one_that_buffers_may_take_as_long_as_its_samples_last(tmp_path):
    slow = program(tmp_path, "time.sleep(0.4)" + ECHO, patience=0.1)
    assert not slow.run(IDLE, 5, CODES).failure


def test_a_child_that_outlives_it_is_ended(tmp_path):
    assert not program(tmp_path, CHILD + ECHO).run(IDLE, 0, CODES).failure
    assert_child_ended(tmp_path)


def test_an_interrupt_ends_it_with_its_child(tmp_path, monkeypatch):
    def interrupt(*_):
        deadline = time.monotonic() + 30
        while not (tmp_path / "up").exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        raise KeyboardInterrupt

    monkeypatch.setattr(process, "_watch", interrupt)
    with pytest.raises(KeyboardInterrupt):
        program(tmp_path, CHILD + "time.sleep(99)").run(IDLE, 0, CODES)
    assert_child_ended(tmp_path)


def test_a_failing_build_shows_the_error_among_warnings(tmp_path):
    say = "import sys; print('warning\\n' * 99 + 'a.c:7: error: oh' + '\\nnote' * 99); sys.exit(1)"
    relay = program(tmp_path, ECHO, build=["python", "-S", "-c", say])
    with pytest.raises(ProgramError, match=r"(?s)does not build.*a\.c:7: error: oh"):
        relay.build()
    assert relay.build(again=True)


def test_cc_is_the_compiler_that_there_is(tmp_path, monkeypatch):
    which = shutil.which
    monkeypatch.setattr(
        shutil, "which", lambda name, **k: None if name == "cc" else which(name, **k)
    )
    (tmp_path / "relay.c").write_text('int puts(const char *); int main(void) { puts("@ 1"); }')
    relay = Command(tmp_path, ["./relay"], ["cc", "-o", "relay", "relay.c"], 1000, 20)
    relay.build()
    assert relay.run(IDLE, 0, CODES[:, :1]).levels == {1: [(0.0, True)]}
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(ProgramError, match="cannot start cc: CC is set to"):
        relay.build()


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows adds an ending")
@pytest.mark.parametrize("names", [("relay", "relay.exe"), ("relay.exe", "relay")])
def test_of_two_builds_the_later_one_runs(tmp_path, names):
    for level, name in enumerate(names):
        source = f'int puts(const char *); int main(void) {{ puts("@ {level}"); }}'
        (tmp_path / "relay.c").write_text(source)
        Command(tmp_path, ["./a"], ["cc", "-o", "a.exe", "relay.c"], 1000, 20).build()
        os.utime((tmp_path / "a.exe").rename(tmp_path / name), (1e9 + level, 1e9 + level))
    answer = Command(tmp_path, ["./relay"], [], 1000, 20).run(IDLE, 0, CODES[:, :1])
    assert answer.levels == {1: [(0.0, True)]}


def test_the_id_of_a_windows_program_follows_its_code_and_not_its_date(tmp_path):
    def id_of(stamp, checksum, code):
        header = b"PE\0\0\x64\x86\x01\0" + stamp + bytes(76) + checksum
        image = b"MZ".ljust(0x3C, b"\0") + b"\x40\0\0\0" + header + code + stamp
        (tmp_path / "relay.exe").write_bytes(image)
        return Command(tmp_path, ["./relay.exe"], [], 1000, 5).build()

    first = id_of(b"noon", b"sum1", b"code")
    assert first == id_of(b"dusk", b"sum2", b"code") != id_of(b"noon", b"sum1", b"edit")


def test_the_id_follows_the_source(tmp_path):
    ids = [program(tmp_path, text).build() for text in (ECHO, ECHO + "#", ECHO)]
    assert ids[0] == ids[2] != ids[1]
    assert len(ids[0]) == 12


@pytest.mark.parametrize(
    ("name", "words"),
    [("./none", "no such file"), ("relay.txt", r"write \./relay"), ("./relay.txt", "cannot start")],
)
def test_a_program_that_cannot_start_is_bad_input(tmp_path, name, words):
    (tmp_path / "relay.txt").write_text("text")
    with pytest.raises(ProgramError, match=words):
        Command(tmp_path, [name], [], 1000, 5).run(IDLE, 0, CODES)
