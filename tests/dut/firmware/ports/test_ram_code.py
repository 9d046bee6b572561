"""What the LaunchPad runs at each sample is in RAM, and fits there.

TI's tools are not at hand. The calls and sizes are those of Arm's compiler, with nothing inlined,
held against the names in the linker file.
"""

import fnmatch
import re
import subprocess

import pytest

from dut import FIRMWARE
from dut.build import cortex_m4
from tests.dut.firmware.ports.helpers import HERE, require

LINKER_FILE = (FIRMWARE / "ports" / "c2000" / "launchpad.cmd").read_text()
HANDLERS = {"conversions_ended", "octets_came", "transmitter_has_room"}
BEFORE_THE_COPY = {
    "_system_pre_init",
    "rb_stack_paint",
    "rb_pins_start",
    "rb_chip_reset_cause",
}
# Guesses, on the safe side: a C28x's code against a Cortex-M4's, and the words of the C library's
# and driverlib's own RAM functions.
GROWTH, LIBRARY_WORDS = 1.5, 2000


class Code:
    def __init__(self, folder):
        tools = cortex_m4.toolchain()
        parts = ("core", "estimators", "elements", "ports/c2000")
        sources = [path for part in parts for path in (FIRMWARE / part).glob("*.c")]
        options = ["-O1", "-fno-inline", "-fcallgraph-info", "-DRB_OCTET=uint16_t", "-r"]
        options += ["-DDOUBLE_ITSELF", f"-I{FIRMWARE / 'core'}", f"-I{HERE / 'driverlib'}"]
        command = [*tools.compiler, *tools.compile_flags, *options, *sources, "-o", "all.o"]
        subprocess.run(command, cwd=folder, check=True)
        symbols = subprocess.check_output(["arm-none-eabi-nm", "-S", folder / "all.o"], text=True)
        functions = re.findall(r"^\w+ (\w+) [tT] (\w+)", symbols, re.MULTILINE)
        self.words = [(name, int(size, 16) / 2) for size, name in functions]
        graph = "".join(path.read_text() for path in folder.glob("*.ci"))
        self.calls = re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"', graph)

    def reached_from(self, names):
        """Only functions of ours. The graph puts its file before the name of a static one."""
        found = {node for call in self.calls for node in call if _name(node) in names}
        while more := {callee for caller, callee in self.calls if caller in found} - found:
            found |= more
        return (set(map(_name, found)) | names) & {name for name, _ in self.words}


def _name(node):
    return node.rpartition(":")[2].partition(".")[0]


def is_in_ram(name):
    return any(fnmatch.fnmatchcase(name, p) for p in re.findall(r"\.text:([\w*]+)", LINKER_FILE))


def steps():
    """The last field of each row of the two algorithm tables."""
    tables = "".join(path.read_text() for path in FIRMWARE.glob("e*/table.c"))
    return set(re.findall(r"(\w+)\s*}\s*,", tables)) - {"NULL"}


@pytest.fixture(scope="module")
def code(tmp_path_factory):
    require("arm-none-eabi-gcc")
    return Code(tmp_path_factory.mktemp("code"))


def test_all_that_an_interrupt_can_call_is_in_ram(code):
    reached = code.reached_from(HANDLERS | steps())
    assert {"rb_chain_scale", "rb_walsh_step", "rb_mho_step", "rb_dot", "rb_port_trip"} <= reached
    missing = sorted(name for name in reached if not is_in_ram(name))
    assert not missing, "add these to .TI.ramfunc in launchpad.cmd"


def test_nothing_is_called_in_ram_before_it_is_there(code):
    early = code.reached_from(BEFORE_THE_COPY) | {"main", "rb_chip_start"}
    assert "start_output" in early
    assert not any(map(is_in_ram, early))


def test_it_fits_with_room_for_another_compiler(code):
    room = int(re.search(r"RAM_CODE *: origin = \w+, length = (\w+)", LINKER_FILE)[1], 16)
    words = sum(size for name, size in code.words if is_in_ram(name))
    assert 4000 < words < (room - LIBRARY_WORDS) / GROWTH


def test_the_regions_lie_in_the_chips_ram_and_apart():
    """M1 less its last words, and LS0 to GS15, from the data sheet's memory map."""
    found = re.findall(r"RAM_\w+ *: origin = (\w+), length = (\w+)", LINKER_FILE)
    regions = [set(range(int(at, 16), int(at, 16) + int(size, 16))) for at, size in found]
    used = set().union(*regions)
    assert len(regions) == 4 and len(used) == sum(map(len, regions))
    assert used <= {*range(0x400, 0x7F8), *range(0x8000, 0x1BFF8)}
