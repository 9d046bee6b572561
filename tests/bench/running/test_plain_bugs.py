"""Plain bugs outside a block's arithmetic, each played against the case that is there for it."""

import shutil

import pytest

from dut import FIRMWARE
from reports import open_run
from tests.bench.harness import command, write

pytestmark = pytest.mark.slow

SCALED = "* channels[n].units_per_code;"
ZONE = "zone *block = rb_fixed(sizeof *block);"

# What is wrong: the file, a piece of it and its replacement; the case, and a check that fails.
BUGS = {
    "the eighth channel is never scaled": (
        ("core/chain.c", SCALED, "* channels[n % 7u].units_per_code;"),
        ("eight-channels[inputs=in_order]", "firmware", "p8.re"),
    ),
    "inputs are taken in the channels' order": (
        ("core/chain.c", "codes[channels[n].input]", "codes[n]"),
        ("input-order[inputs=crossed]", "analog", "ia.wiring"),
    ),
    "the lowest codes are held at a floor": (
        ("core/chain.c", "((float)used[n] -", "(fmaxf(used[n], 40.0f) -"),
        ("whole-range", "firmware", "i_mean.y"),
    ),
    "every channel takes the first one's zero": (
        ("core/chain.c", "- channels[n].zero_code", "- channels[0].zero_code"),
        ("channel-counts[channels=three]", "firmware", "sum.rms"),
    ),
    "a count is one octet": (
        ("elements/timer.c", "length = whole +", "length = (whole & 0xFFu) +"),
        ("long-counts", "firmware", "zone.trip"),
    ),
    "a timer is 16 bits long": (
        ("elements/timer.h", "uint32_t length;", "uint16_t length;"),
        ("long-capture", "firmware", "delayed.trip"),
    ),
    "zones of one kind share their settings": (
        ("elements/zones.c", ZONE, "static zone all[7]; zone *block = &all[enable_input];"),
        ("pairs-of-zones", "firmware", "box1.trip"),
    ),
    "a value's index is one octet": (
        ("core/chain.c", "&values[index]", "&values[index & 0xFFu]"),
        ("full-board", "firmware", "m12.y"),
    ),
    "only the last element drives the pin": (
        ("core/chain.c", "trips[trip_count++] =", "trip_count = 1u; trips[0] ="),
        ("trips-in-turn", "firmware", "trip_pin"),
    ),
    "the blocks get the sample before": (
        (
            "core/relay.c",
            "rb_chain_scale(codes, used);",
            "static uint16_t old[8]; rb_chain_scale(old, used); __builtin_memcpy(old, codes, 16);",
        ),
        ("trips-in-turn", "firmware", "lag"),
    ),
}


@pytest.mark.parametrize("bug", BUGS)
def test_a_case_fails_in_a_check_that_names_the_cause(tmp_path, bug):
    (file, before, after), (case, layer, check) = BUGS[bug]
    tree = shutil.copytree(FIRMWARE, tmp_path / "firmware")
    source = (tree / file).read_text()
    assert source.count(before) == 1
    (tree / file).write_text(source.replace(before, after))
    quiet = "{hum: 0, crosstalk: 0, spikes: 0, noise: 0.7}"  # some bugs show in a sample or two
    text = f"simulate: {{tolerances: {quiet}}}\nlimits: {{trigger_delay: 150 ms}}"
    bench = write(tmp_path, text, "bench.yaml")
    chosen = [case.partition("[")[0], "-k", case, "--firmware", tree]
    assert command(tmp_path, "run", *chosen, "--bench", bench, "--out", "o") == 1
    (result,) = open_run(tmp_path / "o").cases
    assert result.first_problem.layer == layer
    assert check in [each.name for each in result.checks if each.verdict == "fail"]


def test_a_small_bench_skips_what_it_cannot_play_and_says_why(tmp_path):
    bench = write(tmp_path, "simulate: {generators: [siglent]}", "bench.yaml")
    chosen = ["eight-channels", "input-order", "long-capture"]
    assert command(tmp_path, "run", *chosen, "--bench", bench, "--out", "o") == 0
    cases = open_run(tmp_path / "o").cases
    said = {case.id: case.reason for case in cases if case.verdict == "skip"}
    assert len(said) == 4
    assert "needs 8 wires" in said["eight-channels[inputs=shuffled]"]
    assert "needs a wire to input 8" in said["input-order[inputs=last]"]
    assert "generator memory" in said["long-capture"]


def test_a_firmware_with_less_room_skips_the_full_board(tmp_path):
    tree = shutil.copytree(FIRMWARE, tmp_path / "firmware")
    header = tree / "core/capacity.h"
    header.write_text(header.read_text().replace("RB_MAX_BLOCKS 64u", "RB_MAX_BLOCKS 32u"))
    chosen = ["full-board", "channel-counts", "--firmware", tree]
    assert command(tmp_path, "run", *chosen, "--out", "o") == 0
    (skipped,) = (case for case in open_run(tmp_path / "o").cases if case.verdict == "skip")
    assert "needs 64 blocks, and the board's limit is 32" in skipped.reason
