"""Finds the C compiler for a target, and knows its options."""

import importlib.util
import os
import shlex
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from dut.errors import BuildError

# Fused multiply-adds would make the results depend on the processor.
PORTABLE_FLAGS = ("-std=c99", "-ffp-contract=off")
STRICT_FLAGS = ("-Wall", "-Wextra", "-Wconversion", "-Wdouble-promotion", "-pedantic", "-Werror")
_SANITIZE_FLAGS = ("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")


@dataclass(frozen=True)
class Toolchain:
    """Commands run in the firmware tree, and compile `folders` along with the portable ones."""

    compiler: tuple[str, ...]
    folders: tuple[str, ...]
    compile_flags: tuple[str, ...]
    link_flags: tuple[str, ...]
    image_name: str
    output_flag: str = "-o"

    @property
    def identity(self) -> str:
        """Changes when the compiler is replaced, and costs no process to find out."""
        status = Path(self.compiler[0]).stat()
        return f"{self.compiler} {status.st_size} {status.st_mtime_ns}"


def _zig() -> tuple[str, ...] | None:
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
    finders = (_zig, _system_compiler) if sys.platform == "win32" else (_system_compiler, _zig)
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
