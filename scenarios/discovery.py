"""Finds the scenario files that the user's targets mean."""

import os
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from scenarios.parsing.errors import InputError, suggestion

LIBRARY = Path(__file__).parent / "library"
_SUFFIXES = (".yaml", ".yml")


def find_scenarios(targets: Sequence[str]) -> list[Path]:
    """Each target is a file, a folder, or the name of a shipped scenario or family.

    A file is listed once. Raises InputError, also for two files whose cases would share ids.
    """
    found: dict[Path, Path] = {}
    shipped = cache(_shipped_names)
    for target in targets:
        try:
            paths = _target(target, shipped)
        except OSError as error:
            raise InputError(error.filename or target, None, str(error.strerror)) from None
        for path in paths:
            found.setdefault(path.resolve(), path)
    by_name: dict[str, Path] = {}
    for path in found.values():
        first = by_name.setdefault(path.stem.casefold(), path)
        if first is not path:
            reason = f"it has the same name as {first}, so their case ids would clash; rename one"
            raise InputError(path, None, reason)
    return list(found.values())


def _target(target: str, shipped: Callable[[], dict[str, Path]]) -> list[Path]:
    path = Path(os.path.expanduser(target))  # noqa: PTH111 (Path's raises for an unknown user)
    if not target or not path.exists():
        path = _shipped(target, shipped())
    if not path.is_dir():
        return [path]
    if _is_run(path):
        reason = "this is a run folder; `rescore` scores it again, and `run --resume` finishes it"
        raise InputError(path, None, reason)
    files = _walk(path)
    if not files:
        raise InputError(path, None, "this folder has no scenario files (.yaml or .yml)")
    return files


def _is_run(folder: Path) -> bool:
    return (folder / "results.json").is_file()


def _walk(folder: Path, parents: tuple[Path, ...] = ()) -> list[Path]:
    real = folder.resolve()
    if real in parents or _is_run(folder):
        return []
    files = []
    for path in sorted(folder.iterdir(), key=lambda each: (each.name.casefold(), each.name)):
        if path.name.startswith((".", "_")):
            continue
        if path.is_dir():
            files += _walk(path, (*parents, real))
        elif path.suffix.lower() in _SUFFIXES:
            files.append(path)
    return files


def _shipped_names() -> dict[str, Path]:
    names: dict[str, Path] = {}
    for file in _walk(LIBRARY) if LIBRARY.is_dir() else []:
        relative = file.relative_to(LIBRARY)
        for family in relative.parents[:-1]:
            names[family.as_posix()] = LIBRARY / family
        names.setdefault(file.stem, file)
        names.setdefault(relative.with_suffix("").as_posix(), file)
    return names


def _shipped(target: str, names: dict[str, Path]) -> Path:
    wanted = target.replace("\\", "/").rstrip("/").casefold()
    for name, path in names.items():
        if wanted == name.casefold():
            return path
    nearby = [str(file) for file in Path(target).parent.glob("*.[yY]*[lL]")]
    hint = suggestion(target, [*nearby, *(name for name in names if "/" not in name)])
    raise InputError(target, None, f"no such file, folder or shipped scenario; {hint}")
