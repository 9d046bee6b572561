"""Every block has a firmware twin, docs, and default-suite scenarios that use all of it."""

from collections import defaultdict
from itertools import combinations
from pathlib import Path

import pytest

from bench.running.selection import select_cases
from dut import Board
from reference import ALGORITHMS
from tests.bench.harness import virtual_bench

DOCS = Path(__file__).parents[1] / "docs" / "algorithms.md"


@pytest.fixture(scope="module")
def suite():
    return select_cases([])


@pytest.fixture(scope="module")
def blocks_by_algorithm(suite):
    used = defaultdict(list)
    for case in suite:
        for block in case.chain.blocks:
            used[block.algorithm.name].append(block)
    return used


def test_the_firmware_has_the_same_blocks_as_the_reference():
    with virtual_bench() as virtual, Board.open(virtual.board.port) as board:
        assert sorted(board.info.algorithms) == sorted(ALGORITHMS)


def test_every_block_is_documented():
    text = DOCS.read_text(encoding="utf-8")
    assert [name for name in ALGORITHMS if f"`{name}`" not in text] == []


def test_every_block_is_in_the_default_suite(blocks_by_algorithm):
    assert [name for name in ALGORITHMS if not blocks_by_algorithm[name]] == []


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_default_suite_runs_a_block_with_and_without_each_optional_input(
    blocks_by_algorithm, name
):
    for optional in (each for each in ALGORITHMS[name].inputs if each.optional):
        connected = {optional.places[0] in block.inputs for block in blocks_by_algorithm[name]}
        assert connected == {True, False}, optional.name


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_default_suite_varies_each_setting_and_makes_each_choice(blocks_by_algorithm, name):
    # One code under two names, as overcurrent and overvoltage are, needs covering only once.
    code = ALGORITHMS[name].evaluate
    twins = [other for other, algorithm in ALGORITHMS.items() if algorithm.evaluate is code]
    blocks = [block for twin in twins for block in blocks_by_algorithm[twin]]
    for setting in ALGORITHMS[name].settings:
        values = {block.settings[setting.name] for block in blocks}
        assert len(values) > 1, setting.name
        assert values >= set(setting.choices), setting.name


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_default_suite_runs_two_blocks_at_once_that_differ_in_input_and_in_each_setting(
    suite, name
):
    pairs = [
        (one, other)
        for case in suite
        for one, other in combinations(
            [block for block in case.chain.blocks if block.algorithm.name == name], 2
        )
        if one.inputs != other.inputs
    ]
    assert pairs
    for setting in (each.name for each in ALGORITHMS[name].settings):
        assert any(a.settings[setting] != b.settings[setting] for a, b in pairs), setting
