"""The firmware on an emulated Cortex-M4F."""

import functools
import shutil

import pytest

from benchmarks import firmware_cost
from dut import FIRMWARE, BuildError, SimulatedBoard, build_firmware
from reference import ALGORITHMS, Sampling
from reference.estimators import ESTIMATORS
from tests.bench.harness import STEP_TRIPS, check, command, layers, play, results, write
from tests.dut.firmware import test_element_twins as elements, test_estimator_twins as estimators
from tests.dut.firmware.ports.helpers import edit, require_cortex_m4
from tests.dut.firmware.twin import assert_twins_agree
from tests.dut.probes import FAULT, connected, make_setup, noise, record

pytestmark = pytest.mark.slow

SAMPLING = Sampling(32, 50.0)
INSTRUCTIONS_A_SAMPLE = 100_000_000 // 1600
CORTEX_M4 = {"target": "cortex-m4"}


@pytest.fixture(scope="module")
def image():
    require_cortex_m4()
    return build_firmware(target="cortex-m4")


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_block_is_within_its_bound(name, image):
    if ALGORITHMS[name] in ESTIMATORS:
        assert estimators.worst_ratio(name, SAMPLING, image) > 0.005
        return
    chains = [elements.chain_of(family, SAMPLING) for family in elements.FAMILIES]
    chain = next(c for c in chains if any(b.algorithm.name == name for b in c.blocks))
    judged = judged_outputs(chain, image)
    for block in chain.blocks:
        if block.algorithm.name == name:
            assert {f"{block.name}.{output.name}" for output in block.algorithm.outputs} <= judged


@functools.cache
def judged_outputs(chain, image):
    return set(
        assert_twins_agree(chain, elements.codes_of("noisy", SAMPLING), elements.SCALES, image)
    )


def slowed(source, folder, turns):
    """A tree whose every sample also runs `turns` of a loop of two instructions, after one move."""
    require_cortex_m4()
    tree = shutil.copytree(source, folder)
    loop = f'__asm__ volatile("movw r0, #{turns}\\n 1: subs r0, #1\\n bne 1b" ::: "r0", "cc");'
    edit(tree / "core" / "relay.c", "    rb_chain_advance();", f"    rb_chain_advance(); {loop}")
    return tree


def test_the_cost_is_exact_and_repeats(probe_source, tmp_path):
    costs = []
    for turns in (1, 1001):
        image = build_firmware(slowed(probe_source, tmp_path / str(turns), turns), "cortex-m4")
        with connected(image) as board:
            first, again = (record(board, make_setup(), 300) for _ in range(2))
            assert board.info.name.startswith("qemu")
        assert first.cost_unit == "instructions"
        assert (first.worst_cost, first.mean_cost) == (again.worst_cost, again.mean_cost)
        costs.append((first.worst_cost, first.mean_cost))
    assert [slow - quick for quick, slow in zip(*costs, strict=True)] == pytest.approx([2000, 2000])


@pytest.mark.parametrize(("share", "verdict"), [(0.95, "pass"), (1.0, "fail")])
def test_a_missed_deadline_fails_the_case(share, verdict, tmp_path):
    tree = slowed(FIRMWARE, tmp_path / "firmware", int(share * INSTRUCTIONS_A_SAMPLE / 2))
    case = play(tmp_path, STEP_TRIPS, firmware=tree, simulate=CORTEX_M4)
    assert case.verdict == check(case, "link", "overruns").verdict == verdict


@pytest.mark.parametrize(("budget", "verdict"), [(1000, "pass"), (100, "fail")])
def test_a_scenario_can_set_a_budget(budget, verdict, image, tmp_path):
    scenario = STEP_TRIPS.replace("relay:\n", f"relay:\n  budget: {budget}\n")
    case = play(tmp_path, scenario, simulate=CORTEX_M4)
    assert layers(case) == [verdict, "pass", "pass", "pass"]
    assert check(case, "link", "cost").unit == "instructions"


def test_the_command_line_runs_it(image, tmp_path):
    scenario = write(tmp_path, STEP_TRIPS)
    assert command(tmp_path, "run", scenario, "--bench", "cortex-m4", "--out", "run") == 0
    assert "qemu-cortex-m4" in str(results(tmp_path / "run"))


def test_fourier_and_the_line_relay_meet_their_cost_targets(image):
    with connected(image, firmware_cost.acquire) as board:
        assert firmware_cost.misses(board) == 0


def test_the_line_relay_takes_at_most_3000_instructions(image):
    with connected(image, firmware_cost.acquire) as board:
        assert firmware_cost.measure(board, firmware_cost.line_relay(SAMPLING)).worst_cost <= 3000


@pytest.mark.parametrize(
    ("name", "most"), [("walsh", 500), ("least_squares_dc_compensated", 700), ("dead_angle", 700)]
)
def test_a_dear_block_meets_its_cost_target(name, most, image):
    with connected(image, firmware_cost.acquire) as board:
        assert max(firmware_cost.block_cost(board, ALGORITHMS[name], SAMPLING)) <= most


def test_a_fault_is_reported_as_a_reset(probe_source, tmp_path):
    require_cortex_m4()
    with connected(build_firmware(probe_source, "cortex-m4")) as board:
        link = record(board, make_setup([FAULT], fault="crash"), 100).link
    assert link.resets == 1
    assert "called abort()" in link.problem


def test_missing_tools_are_named_with_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(BuildError, match=r"needs arm-none-eabi-gcc.*apt install gcc-arm-none"):
        build_firmware(target="cortex-m4")
    with pytest.raises(BuildError, match="needs qemu-system-arm"):
        SimulatedBoard(tmp_path / "cortex-m4.elf", noise)
