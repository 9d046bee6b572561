"""A scenario file merged with the files that it includes."""

from pathlib import Path

from scenarios.parsing import limits
from scenarios.parsing.document import read_tree
from scenarios.parsing.errors import Invalid, quoted, suggestion, under
from scenarios.parsing.schema import match_keys
from scenarios.parsing.tree import Place, Series, Table, Tree, located
from scenarios.parsing.units import parse_count, parse_text

KEYS = (
    "format",
    "include",
    "description",
    "tags",
    "known_failure",
    "frequency",
    "seed",
    "source",
    "signals",
    "relay",
    "expect",
    "search",
    "characteristics",
    "sweep",
)
_MAY_BE_BLANK = ("description", "tags", "signals", "expect", "characteristics", "sweep")


def read_scenario_tree(path: Path) -> Table:
    """The merged tree, with its top-level keys spelt as in KEYS. Raises InputError."""
    return _read(path, (), set())


def _read(path: Path, parents: tuple[Path, ...], seen: set[Path]) -> Table:
    own = _top_level(read_tree(path))
    if "include" not in own:
        return own
    parents = (*parents, path.resolve())
    shared = Table(own.place)
    for included, place in _included_files(own, path.parent):
        real = included.resolve()
        if real in parents:
            raise place.error(f"including {quoted(included.name)} makes a cycle")
        if len(parents) > limits.INCLUDE_DEPTH:
            raise place.error(f"includes nest deeper than the limit of {limits.INCLUDE_DEPTH}")
        if real not in seen:
            seen.add(real)
            if len(seen) > limits.INCLUDED_FILES:
                raise place.error(f"over the limit of {limits.INCLUDED_FILES} included files")
            shared = _merge_scenarios(shared, _read(included, parents, seen))
    del own["include"]
    return _merge_scenarios(shared, own)


def _top_level(written: Table) -> Table:
    with located(written):
        # A newer file may have keys that are unknown here, so its format comes first.
        if (version := written.find("format")) is not None:
            with under("format"):
                _check_format(parse_count(version))
        names = match_keys(written, KEYS)
    table = Table(written.place)
    for name, (key, value) in zip(names, written.items(), strict=True):
        place = written.places[key]
        if value == "" and name in _MAY_BE_BLANK:
            continue
        if name == "tags" and isinstance(value, str):
            words, value = value.split(","), Series()
            for word in words:
                value.put(word, place)
        table.put(name, value, place)
    return table


def _check_format(version: int) -> None:
    if version > limits.FORMAT:
        raise Invalid(
            f"the file is in format {version}, and this relaybench reads format {limits.FORMAT}; "
            "install a newer relaybench"
        )
    if version < 1:
        raise Invalid(f"there is no format {version}; the first is 1")


def _included_files(own: Table, folder: Path) -> list[tuple[Path, Place]]:
    value = own["include"]
    entries = (
        zip(value, value.places, strict=True)
        if isinstance(value, Series)
        else [(value, own.places["include"])]
    )
    files: list[tuple[Path, Place]] = []
    for entry, place in entries:
        try:
            name = parse_text(entry, "a file's name")
            path = folder / name.replace("\\", "/")
            if not path.is_file():
                nearby = sorted(each.name for each in path.parent.glob("*.[yY]*[lL]"))
                raise Invalid(f"no file {quoted(name)}; {suggestion(path.name, nearby)}")
        except (ValueError, OSError) as error:
            raise place.error(f"include: {getattr(error, 'strerror', error)}") from None
        if len(files) >= limits.INCLUDED_FILES:
            raise place.error(f"over the limit of {limits.INCLUDED_FILES} included files")
        files.append((path, place))
    return files


def _merge_scenarios(shared: Table, own: Table) -> Table:
    """Expectations and tags add up, so that no shared check is dropped unseen."""
    if own.get("expect") and shared.get("expect") and _sweeps_expectations(shared.get("sweep", "")):
        other = shared.places["sweep"].path.name
        raise own.places["expect"].error(
            f"expect: these would renumber the expectations that {other} sweeps; "
            "keep that sweep and all expectations in one file"
        )
    merged = _merge(shared, own)
    for key in ("expect", "tags"):
        first, second = own.get(key), shared.get(key)
        if isinstance(first, Series) and isinstance(second, Series):
            joined = first.copy()
            for entry, place in zip(second, second.places, strict=True):
                joined.put(entry, place)
            merged[key] = joined
        elif first is not None and second is not None and not isinstance(second, Series):
            raise shared.places[key].error(f"{key}: this needs a list")
    return merged


def _sweeps_expectations(node: Tree) -> bool:
    if isinstance(node, Table):
        paths = (key.casefold().startswith(("expect.", "expect[")) for key in node)
        return any(paths) or any(map(_sweeps_expectations, node.values()))
    return isinstance(node, Series) and any(map(_sweeps_expectations, node))


def _merge(shared: Table, own: Table) -> Table:
    merged = shared.copy()
    merged.place = own.place
    spelling = {key.casefold(): key for key in shared if key not in own}
    for key, value in own.items():
        name = key if key in shared else spelling.pop(key.casefold(), key)
        earlier = shared.get(name)
        if isinstance(earlier, Table) and isinstance(value, Table):
            value = _merge(earlier, value)
        merged.put(name, value, own.places[key])
    return merged
