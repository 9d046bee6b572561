"""What the tests of the ports share."""

import os
import shutil
from pathlib import Path

import pytest

from dut import FIRMWARE

HERE = Path(__file__).parent


def missing_tool(reason):
    """A developer may lack a cross tool, but CI must not pass without it."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def require(*programs):
    for program in programs:
        if shutil.which(program) is None:
            missing_tool(f"{program} is not installed")


def edit(path, old, new):
    text = path.read_text()
    assert old in text, f"{path.name} no longer has: {old}"
    path.write_text(text.replace(old, new))


def launchpad_on_host(source, folder):
    """A copy of `source` whose host port is the LaunchPad's own code, on the driverlib double."""
    shutil.copytree(source, folder)
    host = folder / "ports" / "host"
    (folder / "ports" / "virtual" / "board.c").unlink()
    for path in [*(FIRMWARE / "ports" / "c2000").glob("*.[ch]"), *(HERE / "driverlib").iterdir()]:
        shutil.copy(path, host)
    edit(folder / "core" / "port.h", "#define RB_OCTET unsigned char", "#define RB_OCTET uint16_t")
    return folder


def require_cortex_m4():
    require("arm-none-eabi-gcc", "qemu-system-arm")
