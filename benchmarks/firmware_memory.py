"""Prints the RAM and the worst-case stack of the portable firmware, from Arm's compiler.

Octets are given 16 bits, as on a C2000, where two of these bytes are then one word."""

from __future__ import annotations

import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from dut import FIRMWARE
from dut.build import cortex_m4

FOLDERS = ("core", "estimators", "elements")
# These two make the only calls through a pointer, to a row of an algorithm table.
TABLE_CALLS = {"rb_chain_step": "_step", "rb_chain_add_block": "_configure"}
INDIRECT = "__indirect_call"


@dataclass(frozen=True)
class Footprint:
    """`needed` holds the symbols that the port and the C library must supply."""

    static_bytes: int
    code_bytes: int
    needed: set[str]
    frames: dict[str, int]
    calls: dict[str, set[str]]

    @classmethod
    def measure(cls, tree: Path) -> Footprint:
        tools = cortex_m4.toolchain()
        sources = [path for folder in FOLDERS for path in (tree / folder).glob("*.c")]
        options = [f"-I{tree / 'core'}", "-DRB_OCTET=uint16_t", "-fcallgraph-info=su", "-r"]
        with tempfile.TemporaryDirectory() as folder:

            def run(*command: str | Path) -> str:
                return subprocess.check_output(command, cwd=folder, text=True)

            run(*tools.compiler, *tools.compile_flags, *options, *sources, "-o", "all.o")
            code, data, zeroed = map(int, run("arm-none-eabi-size", "all.o").split()[6:9])
            needed = set(run("arm-none-eabi-nm", "-u", "all.o").split()) - {"U"}
            graph = "".join(path.read_text() for path in Path(folder).glob("*.ci"))
        if "(dynamic" in graph:
            raise ValueError("a function's frame has no fixed size")
        sized = re.findall(r'title: "([^"]+)" label: "[^"]*\\n(\d+) bytes', graph)
        frames = {name: int(size) for name, size in sized}
        calls: dict[str, set[str]] = {}
        for caller, callee in re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"', graph):
            callees = {callee}
            if callee == INDIRECT:
                callees = {name for name in frames if name.endswith(TABLE_CALLS[caller])} - {caller}
            calls.setdefault(caller, set()).update(callees)
        return cls(data + zeroed, code, needed, frames, calls)

    def stack_bytes(self, function: str, callers: tuple[str, ...] = ()) -> int:
        """The deepest chain of calls, without the frames of the port and the C library."""
        if function in callers:
            raise RecursionError(" > ".join([*callers, function]))
        path = (*callers, function)
        deepest = (self.stack_bytes(callee, path) for callee in self.calls.get(function, ()))
        return self.frames.get(function, 0) + max(deepest, default=0)


def main() -> None:
    footprint = Footprint.measure(FIRMWARE)
    rows = {
        "code and constants": footprint.code_bytes,
        "statics": footprint.static_bytes,
        "stack, main loop": footprint.stack_bytes("rb_relay_poll"),
        "stack, ADC interrupt": footprint.stack_bytes("rb_relay_sample"),
    }
    for name, size in rows.items():
        print(f"{name:22}{size:9,} bytes{size // 2:9,} words")
    print("needs:", *sorted(footprint.needed))


if __name__ == "__main__":
    main()
