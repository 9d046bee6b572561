"""Builds mutants in a folder of their own, so that they do not fill the user's build cache."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from bench.tools.mutation.mutants import Mutant, read_source
from dut import BuildError, build_firmware
from dut.build import build_id


class Workshop:
    """`firmware` is a copy of the tree, safe from later edits, and `original` is its image.
    Objects are cached by content, so a mutant compiles only what it changes. No image states a
    build id, or no mutant would greet as the original does."""

    def __init__(self, firmware: Path, folder: Path) -> None:
        self.folder = folder
        self.build_id = build_id(firmware)
        self.firmware = folder / "original"
        ignored = shutil.ignore_patterns(".*")
        shutil.copytree(firmware, self.firmware, ignore=ignored, copy_function=shutil.copyfile)
        self._nameless = shutil.copytree(self.firmware, folder / "nameless")
        for path in self._nameless.glob("core/build_id.c"):
            path.write_bytes(path.read_bytes().replace(b"RB_BUILD_ID", b"RB_UNSTATED"))

    @cached_property
    def original(self) -> Path:
        return build_firmware(self._nameless, cache=self.folder)

    @contextlib.contextmanager
    def built(self, mutant: Mutant) -> Iterator[Path | None]:
        """Its image, or None if it does not compile."""
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            tree = Path(scratch, "firmware")
            shutil.copytree(self._nameless, tree, copy_function=shutil.copyfile)
            path = tree / mutant.file
            path.write_text(mutant.applied_to(read_source(path)), encoding="latin-1")
            try:
                image = Path(shutil.move(build_firmware(tree, cache=self.folder), scratch))
            except BuildError as error:
                if isinstance(error.__context__, OSError):  # a full disk says nothing of the mutant
                    raise
                image = None
            yield image


@contextlib.contextmanager
def open_workshop(firmware: Path) -> Iterator[Workshop]:
    with tempfile.TemporaryDirectory(prefix="relaybench-mutants-") as folder:
        yield Workshop(firmware, Path(folder))
