"""The README and the tutorial work as written: each is followed from the top, in an empty folder.

How a page is read:

- Each line of an `sh` block is a command, and so is a code span that looks like one.
- A command must exit with 0, unless "exit status N" is said before the next command.
- A `text` block shows lines that the last command prints, in order. `...` ends a line that is cut.
- A `yaml` block is saved, and a `diff` block is applied, to the last file named before it.

The commands that install and test cannot run inside the tests. `.ci/run` runs them, and
`RUN_BY_CI` ties each to its line there. Only those in `NOT_RUN` are run by nobody. Any other
command or kind of block fails, so a page cannot gain a step that is not tried.
"""

import re
import shlex
import shutil
import subprocess
import sysconfig
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = ("README.md", "docs/tutorial.md")

RUN_BY_CI = {
    "python -m venv .venv": 'python3 -m venv "$scratch/venv"',
    "source .venv/bin/activate": 'source "$scratch/venv/bin/activate"',
    "pip install .": "pip install -q .",
    'pip install ".[test]"': 'pip install -q ".[test,dev]"',
    "pytest": "pytest",
}
# CI has no Windows, and has a compiler.
NOT_RUN = ("py -m venv .venv", r".venv\Scripts\activate", 'pip install ".[zig]"')
RUN_HERE = ("relaybench", "mkdir", "cd")

PIECE = re.compile(
    r"^ *```(?P<kind>\w*)\n(?P<block>.*?)^ *```|`(?P<span>[^`]+)`"
    r"|exit\s+status\s+(?:is\s+)?(?P<status>\d)",
    re.DOTALL | re.MULTILINE,
)
LOOKS_LIKE_A_COMMAND = re.compile(r"[\w./\\][\w./\\-]* .*|pytest|.*activate|\.ci/run")
FILE_NAME = re.compile(r"[\w/-]+\.\w+")
WALL_TIME = re.compile(r" in [\d.]+ s on ")


@dataclass
class Command:
    line: str
    status: int = 0
    shown: list[str] = field(default_factory=list)


@dataclass
class Save:
    name: str
    text: str


@dataclass
class Edit:
    name: str
    old: str
    new: str


def steps_of(page):
    steps, last, name = [], None, None
    for piece in PIECE.finditer(page):
        kind, block, span = piece["kind"], piece["block"], " ".join((piece["span"] or "").split())
        if piece["status"]:
            last.status = int(piece["status"])
        elif kind == "sh" or LOOKS_LIKE_A_COMMAND.fullmatch(span):
            for line in (block or span).splitlines():
                for part in line.partition(" #")[0].split("&&"):
                    steps.append(last := Command(part.strip()))
        elif span:
            name = span if FILE_NAME.fullmatch(span) else name
        elif kind == "text":
            last.shown += filter(None, block.splitlines())
        elif kind == "yaml":
            steps.append(Save(name, block))
        elif kind == "diff":
            steps.append(Edit(name, *re.fullmatch(r"- (.*)\n\+ (.*)\n", block).groups()))
        else:
            raise AssertionError(f"nothing tries this block:\n{piece[0]}")
    return steps


def commands_of(page):
    return [step.line for step in steps_of(page) if isinstance(step, Command)]


def untried(page):
    known = (*RUN_BY_CI, *NOT_RUN)
    return [c for c in commands_of(page) if c not in known and c.split()[0] not in RUN_HERE]


def first_missing(shown, printed):
    lines = (WALL_TIME.sub("", line.rstrip()) for line in printed.splitlines())
    for line in shown:
        wanted = re.escape(WALL_TIME.sub("", line).removesuffix("...")) + ".*" * line.endswith(
            "..."
        )
        if not any(re.fullmatch(wanted, found) for found in lines):
            return line
    return None


def follow(page, folder):
    for step in steps_of(page):
        match step:
            case Save(name, text):
                assert not (folder / name).exists(), f"{name} is saved twice"
                (folder / name).write_text(text, encoding="utf-8")
            case Edit(name, old, new):
                text = (folder / name).read_text(encoding="utf-8")
                assert text.count(old) == 1, f"{name} does not hold this once: {old}"
                (folder / name).write_text(text.replace(old, new), encoding="utf-8")
            case Command(line) if line in (*RUN_BY_CI, *NOT_RUN):
                assert step == Command(line), f"nothing checks what the page says of: {line}"
            case Command():
                folder = carry_out(step, folder)
    return folder


def carry_out(command, folder):
    """Gives the folder that the reader is in afterwards."""
    match shlex.split(command.line):
        case ["mkdir", name]:
            (folder / name).mkdir()
        case ["cd", name]:
            return folder / name
        case ["relaybench", *arguments]:
            done = subprocess.run(
                [shutil.which("relaybench", path=sysconfig.get_path("scripts")), *arguments],
                cwd=folder,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
                timeout=600,
            )
            said = f"{command.line}\n{done.stdout}"
            assert done.returncode == command.status, said
            assert first_missing(command.shown, done.stdout) is None, said
        case _:
            raise AssertionError(f"nothing runs this command: {command.line}")
    return folder


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_readme_works_as_written(tmp_path):
    follow(read("README.md"), tmp_path)
    assert any(tmp_path.glob("runs/*/report.html"))


@pytest.mark.slow
def test_the_tutorial_ends_in_a_report_to_sign(tmp_path):
    folder = follow(read("docs/tutorial.md"), tmp_path)
    assert (folder / "bug/report.html").is_file()
    report = (folder / "acceptance/report.html").read_text(encoding="utf-8")
    for promised in ("Example Relays", "RX-0042", "Your Name", "Tested by", "Approved by"):
        assert promised in report


@pytest.mark.parametrize("name", PAGES)
def test_no_command_of_the_page_goes_untried(name):
    assert untried(read(name)) == []


def test_ci_runs_the_commands_that_install_and_test():
    assert set(RUN_BY_CI.values()) <= set(read(".ci/run").splitlines())
    commands = {command for name in PAGES for command in commands_of(read(name))}
    assert {*RUN_BY_CI, *NOT_RUN} <= commands
    extras = tomllib.loads(read("pyproject.toml"))["project"]["optional-dependencies"]
    assert set(re.findall(r'"\.\[(\w+)\]"', " ".join(commands))) <= set(extras)


@pytest.mark.parametrize(
    ("page", "found"),
    [
        ("```sh\nrelaybench list && make all  # why\n```", ["make all"]),
        ("| To | `git clone x` | `-k ia=5`, `tms: 0.1`, `expect` |", ["git clone x"]),
        ("`pip install\nrelaybench`, then `pytest`", ["pip install relaybench"]),
    ],
)
def test_a_new_command_is_noticed(page, found):
    assert untried(page) == found


@pytest.mark.parametrize(
    ("page", "complaint"),
    [
        ("```\nrelaybench list\n```", "nothing tries this block"),
        ("`relaybench --version` gives exit status 1", "0 == 1"),
        ("`relaybench --version`\n```text\nrelaybench\n```", "'relaybench' is None"),
        ("`pytest`\n```text\n1 passed\n```", "nothing checks"),
        ("`a.yaml`\n```yaml\nx: 1\n```\n```diff\n- x: 2\n+ x: 3\n```", "does not hold this once"),
    ],
)
def test_a_page_that_is_wrong_fails(page, complaint, tmp_path):
    with pytest.raises(AssertionError, match=complaint):
        follow(page, tmp_path)


def test_shown_lines_must_come_in_order_and_only_the_wall_time_may_differ():
    printed = "one, two\nPASS: 3 passed in 12.5 s on a bench\n"
    assert first_missing(["one, ...", "PASS: 3 passed in 0.3 s on a bench"], printed) is None
    assert first_missing(["PASS: 2 passed in 12.5 s on a bench"], printed)
    assert first_missing(["PASS: ...", "one, two"], printed) == "one, two"
