"""The tools for a Cortex-M4F: Arm's GCC to build the firmware, and QEMU to run it."""

import shutil
from pathlib import Path

from dut.build.toolchain import PORTABLE_FLAGS, Toolchain
from dut.errors import BuildError

IMAGE_NAME = "cortex-m4.elf"

_PROCESSOR = ("-mcpu=cortex-m4", "-mthumb", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard")
# An instruction lasts 2^shift ns. ports/cortex_m4/main.c turns that time back into a count.
_MACHINE = ("-M", "mps2-an386", "-icount", "shift=7,sleep=off", "-nodefaults", "-display", "none")


def _program(name: str) -> str:
    if program := shutil.which(name):
        return str(Path(program).absolute())
    raise BuildError(
        f"the Cortex-M4 bench needs {name}, which is not on the PATH. On Debian and Ubuntu, run"
        " 'sudo apt install gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm';"
        " elsewhere, install the Arm GNU Toolchain (arm-none-eabi) and QEMU"
    )


def toolchain(sanitize: bool = False) -> Toolchain:
    if sanitize:
        raise BuildError("the sanitizers run on the host only, and not on the Cortex-M4")
    layout = ("-nostartfiles", "-Tports/cortex_m4/mps2_an386.ld", "-Wl,--gc-sections")
    return Toolchain(
        compiler=(_program("arm-none-eabi-gcc"),),
        folders=("ports/virtual", "ports/cortex_m4"),
        compile_flags=(*PORTABLE_FLAGS, *_PROCESSOR, "-O2", "-fno-math-errno"),
        link_flags=(*_PROCESSOR, *layout, "--specs=nosys.specs", "-lm"),
        image_name=IMAGE_NAME,
        map_flag="-Wl,-Map=",
    )


def emulator_command(image: Path) -> list[str]:
    """Runs `image` with its pins on stdin and stdout, as the host's program has them."""
    semihosting = ("-semihosting-config", "enable=on,target=native")
    return [_program("qemu-system-arm"), *_MACHINE, *semihosting, "-kernel", str(image)]
