"""Builds a sketch against the stand-in. What is built is cached by the content that made it."""

import hashlib
import os
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from dut.build.cache import WORKSPACE_PREFIX, prune, reuse, users_cache
from dut.build.toolchain import Toolchain, zig_compiler
from dut.program.process import build_step, building
from dut.program.program import ProgramError
from dut.program.sources import Sources
from dut.program.translate import translate

_STANDIN = Path(__file__).parent / "arduino"
# Libraries choose by these, and some would silently assume another supply without them.
_DEFINES = {
    "avr": ("-DARDUINO_ARCH_AVR", "-DARDUINO_AVR_UNO", "-D__AVR__", "-D__AVR_ATmega328P__"),
    "esp32": ("-DARDUINO_ARCH_ESP32", "-DESP32"),
}
# The IDE forgives as much. Overflow wraps, as it does on a chip, and zig would trap it.
_FLAGS = ("-DARDUINO=10819", "-w", "-fwrapv", "-ffp-contract=off", "-fno-sanitize=undefined")
_CPP_FLAGS = ("-std=gnu++17", "-fpermissive", "-Wno-narrowing", "-fno-exceptions", "-fno-rtti")
# macOS hides ucontext.h without the first of these, and much else without the second.
_CORE_FLAGS = ("-D_XOPEN_SOURCE=700", "-D_DARWIN_C_SOURCE", "-O1")
# All that the stand-in has of these is in Arduino.h.
_PARTS_OF_THE_CORE = (
    *("WProgram.h", "Stream.h", "HardwareSerial.h", "pins_arduino.h", "pgmspace.h", "SPI.h"),
    *("avr/io.h", "avr/interrupt.h", "avr/pgmspace.h", "avr/wdt.h", "util/delay.h"),
    *(
        "esp_timer.h",
        "driver/adc.h",
        "freertos/FreeRTOS.h",
        "freertos/task.h",
        "freertos/queue.h",
        "freertos/semphr.h",
    ),
)
_NO_HEADER = re.compile(r"error: '?([^\s:']+)'?(?:: No such file| file not found)")
_NO_NAME = re.compile(
    r"[‘'`](\w+)[’'] (?:was not declared|does not name a type|has not been declared)"
    r"|(?:undeclared identifier|unknown type name|member named|undefined reference to) [‘'`](\w+)"
    r"|undefined symbol: (\w+)"
)
_HOW_TO_SUPPLY = (
    "in a folder that the bench file names in relay.program.include; docs/sketches.md shows how"
)


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def build_sketch(sources: Sources, board: str) -> Path:
    """The program's path in the cache. Raises ProgramError."""
    compiler = _compiler()
    standin = {
        path.name: path.read_text(encoding="utf-8") for path in sorted(_STANDIN.glob("*/*.[hc]*"))
    }
    flags = (*_FLAGS, *_DEFINES[board])
    core_key = digest(Toolchain(compiler, (), (), (), "").identity, flags, _CPP_FLAGS, standin)
    files, units = _lay_out(sources)
    files |= {f"standin/{name}": text for name, text in _headers(standin, sources).items()}
    cache = users_cache().absolute() / "programs"
    core = cache / f"{core_key}.o"
    image = cache / f"{digest(core_key, files)}-sketch{'.exe' if sys.platform == 'win32' else ''}"
    if reuse(image):
        return image
    with (
        building(Path(f"{image}.lock")),
        tempfile.TemporaryDirectory(prefix=WORKSPACE_PREFIX, dir=cache) as folder,
    ):
        if image.exists():
            return image
        workspace = Path(folder)
        _write(workspace, files)

        def make(*arguments: str) -> None:
            if said := build_step([*compiler, *flags, *arguments], workspace):
                raise ProgramError(
                    f"{sources.tabs[0]} does not build:\n{said}{_advice(said, board)}"
                )

        # Without optimising, a variable that lacks `volatile` still works, and the build is short.
        searched = [f"-I{_copy(each, sources)}" for each in sources.folders]
        for number, unit in enumerate(units):
            language = ("-x", "c") if unit.endswith(".c") else _CPP_FLAGS
            make(*language, "-O0", *searched, "-Istandin", "-c", unit, f"-o{number}.o")
        with building(Path(f"{core}-build.lock")):
            if not reuse(core):
                make(*_CPP_FLAGS, *_CORE_FLAGS, "-c", "standin/all.cpp", "-ocore.o")
                (workspace / "core.o").replace(core)
        make(*(f"{number}.o" for number in range(len(units))), str(core), "-o", image.name)
        (workspace / image.name).replace(image)
    prune(cache)
    return image


def _compiler() -> tuple[str, ...]:
    if setting := os.environ.get("CXX", "").strip():
        words = [setting] if shutil.which(setting) else shlex.split(setting, posix=os.name != "nt")
        if program := shutil.which(words[0].strip('"')):
            return (str(Path(program).absolute()), *words[1:])
        raise ProgramError(
            f"CXX is set to '{setting}', which is not a program; correct or unset it"
        )
    for program in filter(None, map(shutil.which, ("g++", "clang++", "c++"))):
        return (str(Path(program).absolute()),)
    if zig := zig_compiler():
        return (zig[0], "c++")
    raise ProgramError(
        "a sketch needs a C++ compiler, and none was found. Run 'pip install ziglang', or install"
        " g++ or clang++, or name one in the environment variable CXX"
    )


def _copy(path: Path, sources: Sources) -> str:
    """Its place in the workspace. The copies lie to each other as the files do."""
    every = [*sources.folders, *(each.parent for each in sources.texts)]
    anchors = sorted({each.anchor for each in every})
    root = os.path.commonpath([each for each in every if each.anchor == path.anchor])
    return (f"user{anchors.index(path.anchor)}" / path.relative_to(root)).as_posix()


def _lay_out(sources: Sources) -> tuple[dict[str, str], list[str]]:
    """The user's files in the workspace, and those of them to compile."""

    def marked(path: Path, text: str) -> str:
        name = path.as_posix().replace('"', r"\"")
        return f'#line 1 "{name}"\n{text}\n\n'

    files = {
        _copy(path, sources): '#include "standin.h"\n' + marked(path, *translate([text], False))
        for path, text in sources.texts.items()
        if path not in sources.tabs
    }
    tabs = translate([sources.texts[path] for path in sources.tabs], True)
    joined = f"{_copy(sources.tabs[0], sources)}.cpp"
    files[joined] = "#include <Arduino.h>\n" + "".join(map(marked, sources.tabs, tabs))
    return files, [joined, *(_copy(path, sources) for path in sources.units)]


def _headers(standin: Mapping[str, str], sources: Sources) -> dict[str, str]:
    """The stand-in's files, with those that are only lists."""
    files = dict(standin) | dict.fromkeys(_PARTS_OF_THE_CORE, "#include <Arduino.h>\n")
    files["all.cpp"] = "".join(f'#include "{name}"\n' for name in standin if name.endswith(".cpp"))
    files["binary.h"] = "".join(
        f"#define B{value:0{width}b} {value}\n"
        for width in range(1, 9)
        for value in range(1 << width)
    )
    files["standin_gpio.h"] = "".join(f"#define GPIO_NUM_{pin} {pin}\n" for pin in range(49))
    files["Adafruit_GFX.h"] = "#include <standin_display.h>\n"
    # A sketch from Windows may spell a header in any case.
    known = {name.lower(): name for name in (*files, "math.h", "string.h")}
    for name in sorted(sources.others):
        if (proper := known.get(name.lower(), name)) != name and sys.platform == "linux":
            files[name] = f"#include <{proper}>\n"
    return files


def _write(workspace: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (workspace / name).parent.mkdir(parents=True, exist_ok=True)
        (workspace / name).write_bytes(text.encode(errors="surrogateescape"))


def _advice(said: str, board: str) -> str:
    if header := _NO_HEADER.search(said):
        return (
            f"\nThe Arduino stand-in has no {header[1]}. Put that library, or a small {header[1]}"
            f" of your own, {_HOW_TO_SUPPLY}"
        )
    if names := dict.fromkeys("".join(groups) for groups in _NO_NAME.findall(said)):
        return (
            f"\nNeither the sketch nor the Arduino stand-in for {board} has {', '.join(names)}."
            f" What the real board has can be written into a standin_extra.h, {_HOW_TO_SUPPLY}"
        )
    return ""
