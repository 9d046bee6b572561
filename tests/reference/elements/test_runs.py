import itertools

import numpy as np
import pytest

from reference.elements.runs import longest_ring_run


def either(flags):
    return flags[0] | flags[1]


def counted(dead):
    runs = [len(list(run)) for is_dead, run in itertools.groupby([*dead, *dead]) if is_dead]
    return min(max(runs, default=0), len(dead))


@pytest.mark.parametrize("cycle", [12, 999, 1000, 1024])
@pytest.mark.parametrize("noise", [0, 0.3])
def test_short_and_long_cycles_give_the_run_that_counting_gives(cycle, noise):
    random, count = np.random.default_rng(cycle), 1100
    turn = 2 * np.pi * np.arange(count + cycle - 1) / cycle
    sizes = np.abs([np.sin(turn), np.sin(1.7 * turn)] + noise * random.normal(size=(2, len(turn))))
    levels = np.array([np.linspace(-0.1, 2.5, count), np.repeat(random.random(11) - 0.3, 100)])
    tests = [(size[None], level[None]) for size, level in zip(sizes, levels, strict=True)]
    (found,) = longest_ring_run(tests, either, cycle)
    expected = [
        counted(either(sizes[:, k : k + cycle] <= levels[:, k, None]).tolist())
        for k in range(0, count, 7)
    ]
    assert found[::7].tolist() == expected
    assert cycle in expected
