"""Gathers a sketch's files and the libraries that they include, as the Arduino IDE does."""

import codecs
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from dut.program.program import ProgramError
from dut.program.translate import functions, included

_TABS = (".ino", ".pde")
_UNITS = (".c", ".cc", ".cpp")
_EXTRA = "standin_extra.h"  # Arduino.h includes it, if the user has one


@dataclass(frozen=True)
class Sources:
    """`tabs` are compiled as one file, and `units` each alone. `texts` has those and every header
    of the user's that they include. `folders` are searched for headers, and `others` were not
    found there."""

    tabs: Sequence[Path]
    units: Sequence[Path]
    folders: Sequence[Path]
    texts: dict[Path, str]
    others: set[str]


def gather(path: Path, include: Sequence[Path]) -> Sources:
    """`path` is the main file, or its folder. Each of `include` is a library, or holds some."""
    try:
        return _gather(_main_file(path.resolve()), [folder.resolve() for folder in include])
    except OSError as error:
        raise ProgramError(f"cannot read {error.filename}: {error.strerror}") from None


def _gather(main: Path, include: Sequence[Path]) -> Sources:
    home = main.parent
    # Another sketch or program may lie in the same folder.
    starts = {"main"} | (functions(_read(main)) & {"setup", "loop"})
    beside = [
        path
        for path in _files(home, _TABS + _UNITS)
        if path != main and not functions(_read(path)) & starts
    ]
    tabs = [main, *(path for path in beside if path.suffix.lower() in _TABS)]
    units = [path for path in beside if path not in tabs]
    libraries = [library for folder in include for library in _libraries(folder)]
    folders, others = [home], set()
    texts: dict[Path, str] = {}
    parts: set[Path] = set()
    waiting = [*tabs, *units]
    while waiting:
        if (path := waiting.pop(0)) in texts:
            continue
        texts[path] = _read(path)
        for name in [*included(texts[path]), *([_EXTRA] if path == main else [])]:
            places = (path.parent, *folders, *libraries)
            folder = next((each for each in places if (each / name).is_file()), None)
            if folder is None:
                others.add(name)
                continue
            header = (folder / name).resolve()
            parts.add(header)
            more = []
            if folder in libraries and folder not in folders:
                folders.append(folder)
                more = _library_units(folder)
            elif header.is_relative_to(home / "src"):
                more = _library_units(home / "src")
            more = [unit for unit in more if unit not in units and unit not in tabs]
            units += more
            waiting += [header, *more]
    tabs = [main, *(tab for tab in tabs[1:] if tab not in parts)]
    return Sources(tabs, [unit for unit in units if unit not in parts], folders, texts, others)


def _main_file(path: Path) -> Path:
    if not path.is_dir():
        return path
    tabs = _files(path, _TABS)
    mains = [tab for tab in tabs if tab.stem == path.name] or [
        tab for tab in tabs if "setup" in functions(_read(tab))
    ]
    if len(mains) != 1:
        raise ProgramError(f"{path} holds {len(mains)} sketches; name the .ino file to build")
    return mains[0]


def _files(folder: Path, suffixes: Sequence[str], pattern: str = "*") -> list[Path]:
    paths = (path for path in folder.glob(pattern) if path.suffix.lower() in suffixes)
    shown = (path for path in paths if path.is_file() and not path.name.startswith("."))
    return sorted(shown, key=lambda path: str(path).lower())


def _libraries(folder: Path) -> Iterator[Path]:
    for library in (folder, *sorted(path for path in folder.iterdir() if path.is_dir())):
        yield library
        if (library / "src").is_dir():
            yield library / "src"


def _library_units(folder: Path) -> list[Path]:
    patterns = ["**/*"] if folder.name == "src" else ["*", "utility/*"]
    units = (path for pattern in patterns for path in _files(folder, _UNITS, pattern))
    return [path for path in units if "main" not in functions(_read(path))]


def _read(path: Path) -> str:
    """Bytes that are not UTF-8 reach the compiler as they are."""
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = (
        content.decode("utf-16", "replace")
        if wide
        else content.decode("utf-8-sig", "surrogateescape")
    )
    return text.replace("\r\n", "\n").replace("\r", "\n")
