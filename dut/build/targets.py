"""The processors that the firmware can be built for, and how a simulated one is started."""

from collections.abc import Callable, Mapping
from pathlib import Path

from dut.build import cortex_m4, launchpad
from dut.build.toolchain import Toolchain, host_toolchain

TARGETS: Mapping[str, Callable[[bool], Toolchain]] = {
    "host": host_toolchain,
    "cortex-m4": cortex_m4.toolchain,
    "launchpad": launchpad.toolchain,
}
"""Each takes whether to sanitize, and raises BuildError if its compiler is missing."""

_EMULATION_SLOWDOWN = 3


def launch(image: Path, patience: float) -> tuple[list[str], float]:
    """The command that runs an image, and what `patience` seconds on the host come to there."""
    if image.name.endswith(cortex_m4.IMAGE_NAME):
        return cortex_m4.emulator_command(image), patience * _EMULATION_SLOWDOWN
    return [str(image)], patience
