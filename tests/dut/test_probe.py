import numpy as np

from dut.simulation import Probe


def test_a_restart_after_a_capture_keeps_its_trip_and_leaves_the_pin_low_for_the_next():
    probe = Probe(np.zeros((1, 100), np.uint16))
    probe.note([(40, True)], started=False)
    probe.power_on()
    assert [edge for edge in probe.pin if edge[0] <= 100] == [(-1, False), (40, True)]
    probe.note([], started=True)
    assert probe.pin == [(-1, False)]
