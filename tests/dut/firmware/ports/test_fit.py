"""Guards for what a C2000 lacks, and the proof that the relay fits its memory.

TI's compiler is not at hand, so the figures come from Arm's. Its pointers and floats have the
same 32 bits; with 16-bit octets, two of its bytes stand for one of the chip's words.
"""

import dataclasses
import re

import pytest

from benchmarks.firmware_memory import Footprint
from dut import FIRMWARE
from tests.dut.firmware.ports.helpers import require

LAUNCHPAD = FIRMWARE / "ports" / "c2000"
# No heap, no stdio, and no helper for double arithmetic, which would be named __aeabi_d...
LIBRARY_CALLS = {"ceilf", "cosf", "memcpy", "memset", "powf", "sinf", "strcmp", "strlen"}


@pytest.fixture(scope="module")
def footprint():
    require("arm-none-eabi-gcc")
    return Footprint.measure(FIRMWARE)


def region(name):
    text = (LAUNCHPAD / "launchpad.cmd").read_text()
    found = re.search(rf"{name} *: origin = (\w+), length = (\w+)", text)
    return int(found[1], 16), int(found[2], 16)


def test_the_portable_code_needs_only_its_port_and_a_few_library_calls(footprint):
    assert {name for name in footprint.needed if not name.startswith("rb_port_")} <= LIBRARY_CALLS


def test_no_source_names_what_a_c2000_lacks():
    words = "u?int8_t|double|malloc|calloc|free|stdio|NAN|INFINITY|isnan|isinf|isfinite"
    banned = re.compile(rf"\b({words})\b|\b(\w+) != \2\s*[);&|?]")
    sources = [*FIRMWARE.glob("*/*.[ch]"), *LAUNCHPAD.glob("*.[ch]")]
    assert len(sources) > 50
    for path in sources:
        code = re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.DOTALL)
        assert not banned.findall(code), path


def test_the_stack_is_bounded_and_fits_four_times(footprint):
    origin, length = region("RAM_STACK")
    assert origin + length <= 0x10000, "the stack pointer has 16 bits"
    assert f"--stack_size={length:#x}" in (LAUNCHPAD / "launchpad.cmd").read_text()
    assert f"#define STACK_WORDS {length:#x}u" in (LAUNCHPAD / "stack.c").read_text()
    main_loop, interrupt = map(footprint.stack_bytes, ("rb_relay_poll", "rb_relay_sample"))
    assert 0 < interrupt < main_loop
    assert 4 * (main_loop + interrupt) / 2 < length


def test_recursion_would_be_noticed(footprint):
    calls = {**footprint.calls, "rb_dot": {"rb_chain_step"}}
    with pytest.raises(RecursionError, match="rb_dot"):
        dataclasses.replace(footprint, calls=calls).stack_bytes("rb_relay_sample")


def test_the_statics_fit_with_room_for_the_port(footprint):
    port_words = 2 * 1024 + 100
    assert 48 * 1024 < footprint.static_bytes / 2 < region("RAM_BSS")[1] - port_words
