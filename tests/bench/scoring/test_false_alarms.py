"""Small samples of the two benchmarks, and that each can fail."""

from unittest import mock

from benchmarks import false_alarms, fault_soak


def test_a_calibrated_lab_raises_no_alarm_on_two_nights_and_names_each_fault():
    cases = [case for case in false_alarms.default_suite() if case.name == "ground-zone-inside"]
    tally = false_alarms.examine_lab(1000, cases, false_alarms.FAULT_CASES[:1])
    assert tally.alarms == []
    assert (tally.counts["cases"], tally.counts["pairs of nights"]) == (2 * len(cases), 1)
    assert tally.counts["faults"] == 7
    assert tally.least.keys() == {"analog", "firmware", "protection"}


def test_the_false_alarm_benchmark_fails_in_a_lab_that_is_past_its_limits():
    with mock.patch.dict(false_alarms.UNCALIBRATED, hum="30 mV"):
        tally = false_alarms.examine_lab(1001, false_alarms.default_suite()[:1], ())
    assert tally.counts["calibrations, wrong"] == tally.counts["cases, wrong"] == 1


def test_the_soak_finds_a_wrong_pass_once_the_analog_checks_are_taken_out(tmp_path):
    seed = 307  # the second generator misses its trigger as the relay that trips too soon is tested
    with fault_soak.without_analog_checks():
        assert "wrong pass" in fault_soak.soak_once(seed, tmp_path)[2]


def test_peaks_that_hum_has_made_level_are_no_clipping():
    assert false_alarms.examine_lab(40053, false_alarms.default_suite()[:1]).alarms == []


def test_a_dead_angle_that_a_tie_has_moved_is_no_drift():
    cases = [case for case in false_alarms.default_suite() if case.name == "inrush-through-ct"]
    assert false_alarms.examine_lab(50015, cases, ()).alarms == []


def test_a_sample_on_a_step_away_from_the_rail_is_no_clipping():
    cases = [case for case in false_alarms.default_suite() if case.name == "at-the-ends"]
    assert false_alarms.examine_lab(40074, cases, ()).alarms == []
