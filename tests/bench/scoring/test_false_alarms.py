"""A small sample of the false-alarm benchmark."""

import pytest

from benchmarks.false_alarms import alarms_on, default_suite


@pytest.mark.parametrize("seed", range(4))
def test_healthy_firmware_raises_no_alarm_across_the_front_ends_tolerance(seed):
    alarms, margins = alarms_on(1000 + seed, default_suite()[seed::4])
    assert alarms == []
    assert margins.keys() == {"analog", "firmware", "protection"}
