"""Every Python name, path of the repository, link and picture that the docs give is there."""

import ast
import pkgutil
import re
import textwrap
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

import pytest

from bench.pytest_plugin import Bench

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGES = ("bench", "dut", "instruments", "reference", "reports", "scenarios")
TOP_FOLDERS = (*PACKAGES, "benchmarks", "docs", "examples", "tests")

FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
DOTTED = re.compile(rf"(?<![\w./-])(?:{'|'.join(PACKAGES)})(?:[.:][A-Za-z_]\w*)+")
PATH = re.compile(r"[\w.*-]+(?:/[\w.*-]+)*/?")
LINK = re.compile(r"(?:\]\(|^\[[^\]]+\]: +|\b(?:src|href)=\")([^\s)\"]+)", re.MULTILINE)
PLACEHOLDER = re.compile(r"\b(?:NAME|HASH)\b")
SOURCE_SUFFIXES = (".py", ".c", ".h", ".md", ".asm", ".cmd", ".toml")
USERS_FILE_SUFFIXES = (".yaml", ".json", ".py")
USERS_FOLDERS = ("runs/",)
EXPORTED_FIRMWARE = "mine/"


def exists(name):
    try:
        pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return False
    return True


def is_known(name, prose):
    """`bench.` also starts the name of a user's file, a fixture's method and a key of a run."""
    package, _, rest = name.partition(".")
    if exists(name) or f".{rest}" in USERS_FILE_SUFFIXES:
        return True
    if package == "bench" and f"`{name}` in `results.json`" in prose:
        sources = (path.read_text(encoding="utf-8") for path in ROOT.glob("reports/**/*.py"))
        return any(f'"{rest}"' in source for source in sources)
    return package == "bench" and hasattr(Bench, rest)


def imported_names(code):
    for node in ast.walk(ast.parse(textwrap.dedent(code))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def is_a_path_of_ours(text):
    """A unit such as `A/s` and a folder that a run writes are not."""
    if not PATH.fullmatch(text) or PLACEHOLDER.search(text) or text in USERS_FOLDERS:
        return False
    first, slash, _ = text.partition("/")
    return bool(slash) and (first in TOP_FOLDERS or text.endswith(("/", ".*", *SOURCE_SUFFIXES)))


def path_exists(text):
    """From the top if it starts with a top folder, or else from any folder that a page is about."""
    if text.partition("/")[0] in TOP_FOLDERS:
        return any(ROOT.glob(text))
    text = text.removeprefix(EXPORTED_FIRMWARE) or "firmware"
    return any(path for top in TOP_FOLDERS for path in (ROOT / top).rglob(text))


def unresolved(page):
    prose = " ".join(FENCED.sub("", page).split())
    spans = re.findall(r"`([^`]+)`", prose)
    blocks = FENCED.findall(page)
    code = [text for language, text in blocks if language in ("python", "sh")]
    names = [name for text in spans + code for name in DOTTED.findall(text)]
    imports = [name for kind, text in blocks if kind == "python" for name in imported_names(text)]
    return sorted(
        {name for name in names if not is_known(name, prose)}
        | {name for name in imports if name.split(".")[0] in PACKAGES and not exists(name)}
        | {span for span in spans if is_a_path_of_ours(span) and not path_exists(span)}
    )


def links(page):
    prose = re.sub(r"`[^`]+`", "", FENCED.sub("", page.read_text(encoding="utf-8")))
    return [link for link in LINK.findall(prose) if not re.match(r"[a-z]+:", link)]


def anchors(page):
    """As GitHub makes them from the headings."""
    prose = FENCED.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.+)", re.sub(r"\]\([^)]*\)", "", prose), re.MULTILINE)
    names = Counter(re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings)
    return {*names, *(f"{name}-{n}" for name, count in names.items() for n in range(1, count))}


def leads_somewhere(link, page):
    path, _, anchor = unquote(link).partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def broken_links(page):
    return [link for link in links(page) if not leads_somewhere(link, page)]


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "examples/README.md"], ids=lambda path: str(path.relative_to(ROOT))
)
def test_every_link_anchor_and_picture_resolves(page):
    assert broken_links(page) == []


def test_a_broken_link_is_told_from_a_sound_one(tmp_path):
    (tmp_path / "b.md").write_text("# `oc` and R-X, again\n## Keys\n## Keys\n```sh\n# note\n```\n")
    sound = "[x](b.md#oc-and-r-x-again) [`x`](b.md#keys-1) [x](#top) [x](https://x) `a[0](b)`"
    broken = '[x](b.md#note) [x\ny](b.md#keys-2) [x](#keys) ![x](c.png) <img src="d.svg">'
    (tmp_path / "a.md").write_text(f"# Top\n{sound}\n{broken}\n")
    assert broken_links(tmp_path / "a.md") == [
        "b.md#note",
        "b.md#keys-2",
        "#keys",
        "c.png",
        "d.svg",
    ]


def test_the_readme_lists_every_page():
    manual = (ROOT / "README.md").read_text(encoding="utf-8").partition("## The manual")[2]
    listed = re.findall(r"^\| \[[^\]]+\]\(docs/([^)#]+)\)", manual, re.MULTILINE)
    assert sorted(listed) == sorted(page.name for page in ROOT.glob("docs/*.md"))


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_every_name_and_path_resolves(page):
    assert unresolved(page.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        ("`dut.Board.open(port)`, `dut.Bord` and `dut.Board.shut`", ["dut.Board.shut", "dut.Bord"]),
        ("`bench.yaml`, `bench.play(name)` and `bench.replay(name)`", ["bench.replay"]),
        ("`bench.benches` in `results.json`, but `bench.limits`", ["bench.limits"]),
        ("`bench.stools` in `results.json`", ["bench.stools"]),
        ("`bench.cli:script` and `bench.cli:scrip`", ["bench.cli:scrip"]),
        ("```python\nfrom reports import Run, Walk\n```", ["reports.Walk"]),
        ("```sh\npytest -p bench.plug_in\n```", ["bench.plug_in"]),
        ("`dut/firmware/`, `dut/gone.py`, `A/s` and `scenarios/HASH/`", ["dut/gone.py"]),
        ("`core/port.h`, `core/harbour.h` and `attic/`", ["attic/", "core/harbour.h"]),
    ],
)
def test_a_wrong_name_is_told_from_its_look_alikes(text, wrong):
    assert unresolved(text) == wrong
