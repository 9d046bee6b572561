"""A scenario with everything that it reads: its digest, and a copy that stands alone."""

import filecmp
import hashlib
import json
import shutil
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import yaml

from scenarios.cases.naming import file_name
from scenarios.parsing.tree import Series, Table, Tree

RecordName = tuple[Path, str]
"""The YAML file that names a record, and the name as it is written there."""


class Archive:
    """`records` is filled as the cases are built, with the files behind each record's name."""

    def __init__(self, path: Path, root: Table) -> None:
        self.path = path
        self.root = root
        self.records: dict[RecordName, tuple[Path, ...]] = {}
        self._texts: dict[tuple[str, ...], str] = {}

    @cached_property
    def digest(self) -> str:
        """Comments, layout and the folders of records do not count."""
        names = {name: f"{digest}/{file_name(name[1])}" for name, digest in self._digests.items()}
        content = json.dumps(_plain(self.root, self.path, names))
        return hashlib.sha256(content.encode()).hexdigest()

    def save(self, folder: Path) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        names = {name: self._save_record(name, folder) for name in self.records}
        layout = tuple(names.values())
        if layout not in self._texts:
            self._texts[layout] = yaml.dump(
                _plain(self.root, self.path, names),
                Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper),
                allow_unicode=True,
                sort_keys=False,
            )
        copy = folder / f"{self.path.stem}.yaml"
        if not (copy.exists() and copy.samefile(self.path)):
            copy.write_text(self._texts[layout], encoding="utf-8")
        return copy

    @cached_property
    def _digests(self) -> dict[RecordName, str]:
        return {name: _digest(files) for name, files in self.records.items()}

    def _save_record(self, name: RecordName, folder: Path) -> str:
        files = self.records[name]
        clash = any(
            (folder / file.name).exists() and not filecmp.cmp(file, folder / file.name, False)
            for file in files
        )
        subfolder = Path(self._digests[name][:12] if clash else "")
        (folder / subfolder).mkdir(exist_ok=True)
        for file in files:
            if not (folder / subfolder / file.name).exists():
                shutil.copyfile(file, folder / subfolder / file.name)
        return (subfolder / file_name(name[1])).as_posix()


def _digest(files: tuple[Path, ...]) -> str:
    total = hashlib.sha256()
    for file in sorted(files, key=lambda each: each.name):
        with file.open("rb") as stream:
            total.update(hashlib.file_digest(stream, "sha256").digest())
    return total.hexdigest()


def _plain(node: Tree, written_in: Path, names: Mapping[RecordName, str]) -> object:
    """Ordinary dicts and lists, with each record under its new name."""
    if isinstance(node, Table):
        return {key: _plain(value, node.places[key].path, names) for key, value in node.items()}
    if isinstance(node, Series):
        entries = zip(node, node.places, strict=True)
        return [_plain(value, place.path, names) for value, place in entries]
    return names.get((written_in, node), node)
