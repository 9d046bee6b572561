"""Finds the C compiler for a target, and knows its options."""

import functools
import importlib.util
import itertools
import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from dut.errors import BuildError

# Fused multiply-adds would make the results depend on the processor.
PORTABLE_FLAGS = ("-std=c99", "-ffp-contract=off")
STRICT_FLAGS = ("-Wall", "-Wextra", "-Wconversion", "-Wdouble-promotion", "-pedantic", "-Werror")
_SANITIZE_FLAGS = ("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")
COMMAND_SECONDS = 600

_SEARCH_VARIABLES = ("CPATH", "C_INCLUDE_PATH", "C2000_C_DIR", "C_DIR")
_OTHER_VARIABLES = ("LIBRARY_PATH", "COMPILER_PATH", "GCC_EXEC_PREFIX", "SDKROOT", "C2000_C_OPTION")


@dataclass(frozen=True)
class Toolchain:
    """Commands run in the firmware tree, and compile `folders` along with the portable ones.

    `listing_flags` make the compiler list the files that it reads in {listing}, and keep what else
    it writes in {scratch}. `own_folders` hold its own headers; without them, it is asked.
    """

    compiler: tuple[str, ...]
    folders: tuple[str, ...]
    compile_flags: tuple[str, ...]
    link_flags: tuple[str, ...]
    image_name: str
    output_flag: str = "-o"
    listing_flags: tuple[str, ...] = ("-MD", "-MF", "{listing}")
    map_flag: str = ""
    own_folders: tuple[str, ...] = ()

    @property
    def identity(self) -> str:
        """Changes with the compiler and its environment, and costs no process to find out."""
        status = Path(self.compiler[0]).stat()
        settings = [os.environ.get(name) for name in (*_SEARCH_VARIABLES, *_OTHER_VARIABLES)]
        return f"{self.compiler} {status.st_size} {status.st_mtime_ns} {settings}"

    @property
    def users_options(self) -> tuple[str, ...]:
        """What follows the program's name in CC, from the first option on."""
        return tuple(itertools.dropwhile(lambda word: word[:1] not in "-@", self.compiler))

    def is_own(self, header: Path) -> bool:
        """Whether it came with the compiler, and so is no part of the firmware."""
        program = self.compiler[: len(self.compiler) - len(self.users_options)]
        folders = self.own_folders or _standard_folders(program)
        return any(header.is_relative_to(folder) for folder in folders)


@functools.cache
def _standard_folders(program: tuple[str, ...]) -> tuple[str, ...]:
    """Where GCC and Clang look for headers when nobody has told them of more places."""
    said = subprocess.run(
        [*program, "-E", "-v", "-x", "c", "-"],
        input=b"",
        capture_output=True,
        env={name: value for name, value in os.environ.items() if name not in _SEARCH_VARIABLES},
        timeout=COMMAND_SECONDS,
    ).stderr
    indented = (line.strip() for line in os.fsdecode(said).splitlines() if line.startswith(" "))
    # The other indented lines are commands, below which no header lies.
    return tuple(os.path.realpath(line) for line in indented if line)


def zig_compiler() -> tuple[str, ...] | None:
    package = importlib.util.find_spec("ziglang")
    if package is None or package.origin is None:
        return None
    program = shutil.which("zig", path=str(Path(package.origin).parent))
    return (program, "cc") if program else None


def _system_compiler() -> tuple[str, ...] | None:
    programs = (shutil.which(name) for name in ("cc", "gcc", "clang"))
    return next(((program,) for program in programs if program), None)


def _chosen_compiler(setting: str) -> tuple[str, ...]:
    try:
        words = [setting] if shutil.which(setting) else shlex.split(setting, posix=os.name != "nt")
    except ValueError:
        words = [setting]
    program = shutil.which(words[0].strip('"'))
    if program is None:
        raise BuildError(f"CC is set to '{setting}', which is not a program; correct or unset it")
    return (str(Path(program).absolute()), *words[1:])


def host_compiler() -> tuple[str, ...]:
    if setting := os.environ.get("CC", "").strip():
        return _chosen_compiler(setting)
    finders = (
        (zig_compiler, _system_compiler)
        if sys.platform == "win32"
        else (_system_compiler, zig_compiler)
    )
    for find in finders:
        if compiler := find():
            return compiler
    raise BuildError(
        "the virtual relay needs a C compiler, and none was found. Run 'pip install ziglang', or"
        " install gcc or clang ('sudo apt install gcc libc6-dev' on Debian and Ubuntu,"
        " 'xcode-select --install' on macOS), or name one in the environment variable CC"
    )


def host_toolchain(sanitize: bool) -> Toolchain:
    sanitize = sanitize or os.environ.get("RELAYBENCH_SANITIZE", "") not in ("", "0")
    checks = (*_SANITIZE_FLAGS, "-g", "-DRB_SANITIZE") if sanitize else ()
    return Toolchain(
        compiler=host_compiler(),
        folders=("ports/host", "ports/virtual"),
        compile_flags=(*PORTABLE_FLAGS, "-O1", *checks),
        link_flags=(*checks, "-lm"),
        image_name="relay.exe" if sys.platform == "win32" else "relay",
    )
