import numpy as np
import pytest

from reference import Trace, windows
from tests.reference.estimators.helpers import noise


@pytest.mark.parametrize("length", [1, 2, 7, 32, 60])
def test_moving_windows_start_from_zeros(length):
    x = noise(50)
    spans = np.lib.stride_tricks.sliding_window_view(np.append(np.zeros(length - 1), x), length)
    assert np.array_equal(windows.moving_max(x, length), spans.max(axis=1))
    assert np.array_equal(windows.delay(x, length - 1), spans[:, 0])
    assert windows.moving_sum(x, length) == pytest.approx(spans.sum(axis=1))


def test_the_size_of_a_range_that_holds_zero_starts_at_zero():
    size = windows.absolute(Trace.within(np.array([-3.0, 0.5, 2.0]), 1.0))
    assert (list(size.low), list(size.high)) == ([2, 0, 1], [4, 1.5, 3])
