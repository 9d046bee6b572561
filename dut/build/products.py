"""Objects and images in the cache, each named by its recipe and by every file that went into it.

Which files those are is known only afterwards, so a recipe keeps the list from its last use.
"""

import json
import uuid
from dataclasses import dataclass
from pathlib import Path

from dut.build.cache import reuse
from dut.build.inputs import Inputs, digest


@dataclass(frozen=True)
class Product:
    """`warnings` is what the tools said while they made it."""

    path: Path
    read: frozenset[str]
    warnings: str = ""
    build_id: str = ""

    @property
    def map(self) -> Path:
        return self.path.with_name(f"{self.path.name}.map")


class Products:
    def __init__(self, folder: Path, inputs: Inputs) -> None:
        self.folder, self._inputs = folder, inputs

    def find(self, recipe: str, ending: str) -> Product | None:
        read = self._load(f"{digest({}, recipe)}-read.json")
        if read is None:
            return None
        key = self._inputs.key(recipe, read)
        notes = self._load(f"{key}-notes.json")
        if notes is None or not reuse(self.folder / f"{key}{ending}"):
            return None
        product = Product(self.folder / f"{key}{ending}", frozenset(read), *notes)
        reuse(product.map)
        return product

    def keep(self, recipe: str, ending: str, made: Product) -> Product:
        """It appears whole or not at all, also if another build makes the same one."""
        key = self._inputs.key(recipe, made.read)
        kept = Product(self.folder / f"{key}{ending}", made.read, made.warnings, made.build_id)
        for new, place in ((made.map, kept.map), (made.path, kept.path)):
            if new.exists() and not reuse(place):
                new.replace(place)
        self._store(f"{key}-notes.json", [made.warnings, made.build_id])
        self._store(f"{digest({}, recipe)}-read.json", sorted(made.read))
        return kept

    def _load(self, name: str) -> list[str] | None:
        path = self.folder / name
        try:
            words: list[str] = json.loads(path.read_bytes())
        except (OSError, ValueError):
            return None
        reuse(path)
        return words

    def _store(self, name: str, words: list[str]) -> None:
        draft = self.folder / f"{uuid.uuid4().hex}-draft"
        draft.write_text(json.dumps(words))
        try:
            draft.replace(self.folder / name)
        except PermissionError:  # on Windows, while another build reads it
            draft.unlink()
