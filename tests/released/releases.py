"""One folder for each release, made with that release's own code. Never regenerate one.

names.json, commands.json  written by surface.py
firmware.tar.xz            what `relaybench firmware export firmware` wrote
library.tar.xz             scenarios/library
suite.json                 each case of a plain `relaybench run`, with its expectations
"""

import json
import tarfile
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def unpack(release, name, folder):
    with tarfile.open(release / f"{name}.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            path = folder / member.name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(archive.extractfile(member).read())
    return folder / name
