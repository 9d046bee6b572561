"""A relay that is a program in any language: codes on its input, `@` lines on its output."""

import hashlib
import math
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dut.build.cache import users_cache
from dut.build.toolchain import host_compiler
from dut.errors import BuildError
from dut.program.answers import read_answers
from dut.program.process import OUTPUT_LIMIT, build_step, building, converse
from dut.program.program import Answer, Codes, Program, ProgramError

_SAMPLES_A_WRITE = 256
_BYTES_A_SAMPLE = 256
# It need not flush, so it may work through all that it was given before anything shows.
_SLOWEST = 2.0
_BINARY_MARK = b"\0"
# PATHEXT has more, such as .py and .js, but only a shell can start those.
_WINDOWS_ENDINGS = (".com", ".exe", ".bat", ".cmd")
_WINDOWS_MARK = b"MZ"


class Command(Program):
    """`command` and `build` are argument lists that run in `folder`, with no shell."""

    steady = True

    def __init__(
        self,
        folder: Path,
        command: Sequence[str],
        build: Sequence[str],
        sample_rate: float,
        patience: float,
    ) -> None:
        self.rate = sample_rate
        self._folder = folder.absolute()
        self._command = tuple(command)
        self._build = tuple(build)
        self._patience = patience

    def build(self, again: bool = False) -> str:
        if self._build and not again:
            name = hashlib.sha256(os.fsencode(self._folder.resolve())).hexdigest()[:32]
            with building(users_cache() / "programs" / f"{name}-build.lock"):
                if said := build_step(self._found(self._build), self._folder):
                    raise ProgramError(f"the program in {self._folder} does not build:\n{said}")
        return self._digest(self._found(self._command))

    def run(self, idle: Codes, wait: float, codes: Codes) -> Answer:
        early = max(0, math.ceil(wait * self.rate - 1e-6))
        samples = np.hstack([idle[:, np.arange(early) % max(1, idle.shape[1])], codes]).T
        given = answered = 0

        def feed() -> Iterator[bytes]:
            nonlocal given
            line = " ".join(["%d"] * samples.shape[1]) + "\n"
            for start in range(0, len(samples), _SAMPLES_A_WRITE):
                block = samples[start : start + _SAMPLES_A_WRITE]
                given += len(block)
                yield (line * len(block) % tuple(block.ravel().tolist())).encode()

        def progress(chunk: bytes) -> bool:
            nonlocal answered
            before, answered = answered, min(given, answered + chunk.count(b"@"))
            return answered > before

        ending = converse(
            self._found(self._command),
            self._folder,
            feed(),
            lambda: self._patience + _SLOWEST * (given - answered) / self.rate,
            progress,
            OUTPUT_LIMIT + _BYTES_A_SAMPLE * len(samples),
        )
        # Of a flood, the start says all that there is to say.
        output = ending.output[: 1 << 16] if ending.flooded else ending.output
        if ending.trouble:  # its buffer may have ended in the middle of an answer
            output = output[: output.rfind(b"\n") + 1]
        answer = read_answers(output, len(samples), early, self.rate)
        if not (ending.trouble or answer.failure):
            return answer
        if ending.flooded:
            failure = ending.trouble
        elif ending.trouble and answer.failure:
            failure = f"{ending.trouble}. It {answer.failure}"
        else:
            failure = answer.failure or f"answered every sample, but then {ending.trouble}"
        said = f". Its error output ended:\n{ending.errors}" if ending.errors else ""
        return replace(answer, failure=f"the program {failure}{said}")

    def _found(self, words: Sequence[str]) -> list[str]:
        """Windows would look for a relative program from our own folder, so none is passed on."""
        if not words:
            raise ProgramError("the program's command is empty")
        name, *arguments = words
        if Path(name).name != name:
            if path := _program_file(self._folder / Path(name).expanduser()):
                return [str(path), *arguments]
            raise ProgramError(f"cannot start {name}: there is no such file in {self._folder}")
        if name in ("python", "python3"):  # an environment that is active, or else ours
            active = shutil.which("python") if os.environ.get("VIRTUAL_ENV") else None
            return [active or sys.executable, *arguments]
        if program := shutil.which(name):
            return [str(Path(program).absolute()), *arguments]
        if name == "cc":  # Windows seldom has a compiler of that name
            try:
                return [*host_compiler(), *arguments]
            except BuildError as error:
                raise ProgramError(f"cannot start cc: {error}") from None
        hint = f"; for the file in {self._folder}, write ./{name}"
        raise ProgramError(
            f"cannot start {name}: it is not on the PATH"
            + (hint if _program_file(self._folder / name) else "")
        )

    def _digest(self, command: Sequence[str]) -> str:
        """Of every file that the lists name. The built program is one of them, as only it shows a
        change in a header, or in what a makefile compiles."""
        digest = hashlib.sha256(repr((self._build, self._command)).encode())
        program = command[:1] if Path(self._command[0]).name != self._command[0] else ()
        for word in (*self._build[1:], *program, *command[1:]):
            path = self._folder / word
            try:
                content = path.read_bytes() if path.is_file() else b""
            except (OSError, ValueError):  # an argument that is no file's name
                continue
            is_text = _BINARY_MARK not in content
            digest.update(content.replace(b"\r\n", b"\n") if is_text else _undated(content))
        return digest.hexdigest()[:12]


def _undated(image: bytes) -> bytes:
    """A Windows linker stamps the time into a program, in several places, and sums the whole."""
    header = int.from_bytes(image[0x3C:0x40], "little")
    if not (image.startswith(_WINDOWS_MARK) and image.startswith(b"PE\0\0", header)):
        return image
    stamp, checksum = image[header + 8 : header + 12], header + 88
    return (image[:checksum] + image[checksum + 4 :]).replace(stamp, bytes(4))


def _program_file(path: Path) -> Path | None:
    """On Windows some compilers add `.exe` to the name that they are given, and some do not. Where
    both files lie, the older is left from an earlier build."""
    if sys.platform == "win32":
        named = (Path(f"{path}{ending}") for ending in _WINDOWS_ENDINGS)
        found = [each for each in named if each.is_file()][:1]
        if found and path.is_file() and path.read_bytes().startswith(_WINDOWS_MARK):
            found.append(path)
        if found:
            return max(found, key=lambda each: each.stat().st_mtime_ns)
    return path if path.is_file() else None
