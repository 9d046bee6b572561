"""A case's files in one archive. Each on its own would fill a block of the disk or more."""

import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

ARCHIVE = "case.zip"
_DEFLATED = ".z"
# What a damaged archive raises as it is read. An unknown method or a password is a RuntimeError.
BAD_ARCHIVE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)


def add_files(case_folder: Path, files: Mapping[str, bytes]) -> None:
    """They are on the disk when this returns. Each replaces any earlier file of its name."""
    path = case_folder / ARCHIVE
    with path.open("r+b" if path.exists() else "w+b") as file:
        archive = zipfile.ZipFile(file, "a")
        if files.keys() & archive.namelist():
            with archive:
                files = {name: archive.read(name) for name in archive.namelist()} | dict(files)
            file.truncate(file.seek(0))
            archive = zipfile.ZipFile(file, "w")
        with archive:
            for name, content in files.items():
                method = zipfile.ZIP_STORED if name.endswith(_DEFLATED) else zipfile.ZIP_DEFLATED
                archive.writestr(name, content, method, compresslevel=1)


def open_archive(case_folder: Path) -> zipfile.ZipFile:
    """Raises one of BAD_ARCHIVE, and so may reading from it."""
    return zipfile.ZipFile(case_folder / ARCHIVE)
