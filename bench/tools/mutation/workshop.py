"""Builds mutants in a folder of their own, so that they do not fill the user's build cache."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench.tools.mutation.mutants import Mutant, read_source
from dut import BuildError, build_firmware


class Workshop:
    """`firmware` is a copy of the tree, safe from later edits, and `original` is its image.
    Objects are cached by content, so a mutant compiles only what it changes."""

    def __init__(self, firmware: Path, folder: Path) -> None:
        self.folder = folder
        self.original = build_firmware(firmware)
        self.firmware = folder / "original"
        shutil.copytree(firmware, self.firmware, ignore=shutil.ignore_patterns(".*"))

    @contextlib.contextmanager
    def built(self, mutant: Mutant) -> Iterator[Path | None]:
        """Its image, or None if it does not compile."""
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            tree = Path(scratch, "firmware")
            shutil.copytree(self.firmware, tree, copy_function=shutil.copyfile)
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
