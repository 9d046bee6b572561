"""TI's tools for the LAUNCHXL-F28379D: finds them, and builds and flashes with them."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from dut.build.toolchain import Toolchain
from dut.errors import BoardError, BuildError

_DRIVERLIB = "driverlib/f2837xd/driverlib"
_LIBRARY = f"{_DRIVERLIB}/ccs/Release/driverlib_eabi.lib"
_SUPPORT = "device_support/f2837xd/common"
_PROBE_SETTINGS = f"{_SUPPORT}/targetConfigs/TMS320F28379D.ccxml"

_PROCESSOR = ("-v28", "-ml", "-mt", "--abi=eabi", "--float_support=fpu32", "--tmu_support=tmu0")
# Reordered sums would leave the error bounds of the reference.
_LANGUAGE = ("--c99", "-O2", "--fp_mode=strict", "--fp_reassoc=off", "--gen_func_subsections=on")

_FLASH_SECONDS = 300
_MESSAGE_LINES = 15
_FLASH_TROUBLE = re.compile(r"^\s*(error|fatal|failed)\b", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class _Tool:
    """`files` are relative to its folder, and `folders` to one where TI's installers put it."""

    name: str
    variable: str
    files: tuple[str, ...]
    folders: tuple[str, ...]
    programs: tuple[str, ...]
    address: str

    def find(self) -> Path:
        """One of `files`: by the variable, on the PATH, or else in the newest installation."""
        if setting := os.environ.get(self.variable, "").strip().strip('"'):
            if found := self._file_in(Path(setting).expanduser()):
                return found
            raise BuildError(
                f"{self.variable} is set to '{setting}', which has no {self.files[0]};"
                f" set it to the folder of {self.name}, or unset it"
            )
        for program in filter(None, map(shutil.which, self.programs)):
            return Path(program).resolve()
        for pattern in self.folders:
            folders = [folder for root in _roots() for folder in root.glob(pattern)]
            for found in filter(None, map(self._file_in, sorted(folders, key=_version)[::-1])):
                return found
        raise BuildError(
            f"{self.name} was not found. Install it from {self.address},"
            f" or set {self.variable} to its folder"
        )

    def _file_in(self, folder: Path) -> Path | None:
        paths = (folder.absolute() / name for name in self.files)
        return next((path for path in paths if path.is_file()), None)


_WINDOWS = sys.platform == "win32"
_EXE, _SCRIPT = (".exe", ".bat") if _WINDOWS else ("", ".sh")
_COMPILER = _Tool(
    name="TI's C2000 compiler (cl2000, 18.12 or later)",
    variable="C2000_CGT",
    files=(f"bin/cl2000{_EXE}",),
    folders=("ti-cgt-c2000_*", "ccs*/ccs/tools/compiler/ti-cgt-c2000_*"),
    programs=("cl2000",),
    address="https://www.ti.com/tool/C2000-CGT",
)
_C2000WARE = _Tool(
    name="C2000Ware",
    variable="C2000WARE",
    files=(_LIBRARY,),
    folders=("C2000Ware_*", "c2000/C2000Ware_*"),
    programs=(),
    address="https://www.ti.com/tool/C2000WARE",
)
_FLASHER = _Tool(
    name="UniFlash (or Code Composer Studio)",
    variable="UNIFLASH",
    files=(f"dslite{_SCRIPT}", f"ccs_base/DebugServer/bin/DSLite{_EXE}"),
    folders=("uniflash_*", "ccs*/ccs"),
    programs=(f"dslite{_SCRIPT}", "DSLite"),
    address="https://www.ti.com/tool/UNIFLASH",
)


def _roots() -> list[Path]:
    system = ["C:/ti"] if _WINDOWS else ["/opt/ti", "/Applications/ti"]
    return [Path.home() / "ti", *map(Path, system)]


def _version(folder: Path) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", f"{folder.name} {folder.parent.name}")]


def _find_all(*tools: _Tool) -> list[Path]:
    """Names everything that is missing at once."""
    found, missing = [], []
    for tool in tools:
        try:
            found.append(tool.find())
        except BuildError as error:
            missing.append(str(error))
    if missing:
        raise BuildError("\n".join(missing))
    return found


def _c2000ware(library: Path) -> Path:
    return library.parents[_LIBRARY.count("/")]


def toolchain(sanitize: bool = False) -> Toolchain:
    if sanitize:
        raise BuildError("the sanitizers run on the host only, and not on the LaunchPad")
    compiler, library = _find_all(_COMPILER, _C2000WARE)
    tools, ware = compiler.parents[1], _c2000ware(library)
    headers = (ware / _DRIVERLIB, ware / _SUPPORT / "include", tools / "include")
    return Toolchain(
        compiler=(str(compiler),),
        folders=("ports/c2000",),
        compile_flags=(
            *_PROCESSOR,
            *_LANGUAGE,
            "--define=CPU1",
            *(f"--include_path={folder}" for folder in headers),
        ),
        link_flags=(
            *_PROCESSOR,
            "ports/c2000/entry.asm",
            "--run_linker",
            "--rom_model",
            "--reread_libs",
            "--warn_sections",
            f"--search_path={tools / 'lib'}",
            "ports/c2000/launchpad.cmd",
            str(library),
            "--library=rts2800_fpu32_eabi.lib",
        ),
        image_name="launchpad.out",
        output_flag="--output_file=",
        listing_flags=(
            "--preproc_with_compile",
            "--preproc_dependency={listing}",
            "--asm_directory={scratch}",
            "--temp_directory={scratch}",
        ),
        map_flag="--map_file=",
        own_folders=tuple(os.path.realpath(folder) for folder in headers),
    )


def check_flash_tools() -> None:
    """Raises BuildError with all that building and flashing need and lack."""
    _find_all(_COMPILER, _C2000WARE, _FLASHER)


def flash(image: Path) -> None:
    """Writes `image` to the board through its own debug probe, and verifies it."""
    flasher, library = _find_all(_FLASHER, _C2000WARE)
    mode = ["flash"] if flasher.stem == "DSLite" else []
    settings = _c2000ware(library) / _PROBE_SETTINGS
    try:
        done = subprocess.run(
            [str(flasher), *mode, f"--config={settings}", "-e", "-f", "-v", str(image)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=_FLASH_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise BoardError(f"{flasher.name} did not finish in {_FLASH_SECONDS} s") from None
    said = done.stdout.decode(errors="replace")
    # UniFlash's script need not pass on the exit status of the program behind it.
    if done.returncode != 0 or _FLASH_TROUBLE.search(said):
        advice = (
            "flashing failed; check that the board is plugged in, that position 3 of switch S1 is"
            f" up, and that Code Composer Studio is closed. {flasher.name} said:"
        )
        raise BoardError("\n".join([advice, *said.splitlines()[-_MESSAGE_LINES:]]))
