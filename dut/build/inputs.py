"""What goes into a build: the tree's sources, and every other file that the compiler reads."""

import contextlib
import hashlib
import os
import re
import time
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from dut.errors import BuildError

UNLISTED = ""
"""Stands for files that a compiler did not name. It differs in every build, so none is reused."""

_SOURCE_SUFFIXES = {".c", ".h", ".inc", ".def", ".s", ".asm", ".ld", ".cmd"}
_NAME_IN_A_RULE = re.compile(r"(?:\\ |\S)+")
_OPTION_BEFORE_A_FILE = re.compile(r"^(@|-T|-[^=]*=)")


def digest(files: Mapping[str, bytes], *words: str) -> str:
    total = hashlib.sha256(repr(words).encode())
    for name, content in sorted(files.items()):
        total.update(f"{name!a} {len(content)} ".encode() + content)
    return total.hexdigest()[:32]


class Inputs:
    """Files by the names that a compiler in `folder` has for them. Each is read once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._began = time.time_ns()
        self.tree = _read_tree(folder)
        self._digests = {UNLISTED: uuid.uuid4().hex}

    def digest_of(self, name: str) -> str:
        if name not in self._digests:
            try:
                self._digests[name] = digest({"": _content(self.folder / name)})
            except OSError:
                self._digests[name] = self._digests[UNLISTED]
        return self._digests[name]

    def key(self, recipe: str, names: Iterable[str]) -> str:
        return digest({}, recipe, *(f"{name} {self.digest_of(name)}" for name in sorted(names)))

    def edited(self, names: Iterable[str]) -> str | None:
        """A file that was saved since this build began, so that its digest may not be what was
        compiled. A date in the future is only a wrong clock."""
        for name in filter(None, names):
            with contextlib.suppress(OSError):
                if self._began < (self.folder / name).stat().st_mtime_ns <= time.time_ns():
                    return name
        return None

    def named_in(self, arguments: Iterable[str]) -> set[str]:
        """The libraries, scripts and option files on a command line, which no listing has."""
        names = (_OPTION_BEFORE_A_FILE.sub("", word) for word in arguments)
        return {name for name in names if self._is_file(name)}

    def listed_in(self, listing: Path) -> set[str]:
        """Reads the rules that a compiler wrote for make. TI's have one name a line, unescaped."""
        if not listing.exists():
            return {UNLISTED}
        names = set()
        for rule in re.sub(r"\\\r?\n", " ", os.fsdecode(listing.read_bytes())).splitlines():
            needs = rule.partition(": ")[2].strip()
            if self._is_file(needs.strip('"')):
                names.add(needs.strip('"'))
                continue
            for escaped in _NAME_IN_A_RULE.findall(needs):
                names.add(re.sub(r"\\([ #])", r"\1", escaped).replace("$$", "$"))
        return names or {UNLISTED}

    def beyond_the_tree(self, names: Iterable[str]) -> dict[str, Path]:
        """Those of `names` that are not among the tree's sources, and where each really is."""
        known = {os.path.realpath(self.folder / name) for name in self.tree}
        others = sorted(set(names) - {UNLISTED} - set(self.tree))
        real = {name: os.path.realpath(self.folder / name) for name in others}
        return {name: Path(path) for name, path in real.items() if path not in known}

    def _is_file(self, name: str) -> bool:
        try:
            return (self.folder / name).is_file()
        except OSError:  # a whole list of names is too long to be one
            return False


def _content(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n")


def _read_tree(source: Path) -> dict[str, bytes]:
    if not (source / "core").is_dir():
        raise BuildError(f"{source} is not a firmware tree: it has no folder core/")
    tree = {}
    try:
        for parent, folders, files in os.walk(source, followlinks=True):
            folders[:] = [name for name in folders if not name.startswith(".")]
            for path in (Path(parent, name) for name in files if not name.startswith(".")):
                if path.suffix.lower() in _SOURCE_SUFFIXES:
                    tree[path.relative_to(source).as_posix()] = _content(path)
    except OSError as error:
        raise BuildError(f"cannot read {error.filename}: {error.strerror}") from None
    return tree
