from dataclasses import replace

import pytest

from reports import Check, compare_runs
from tests.reports.made_up import SAMPLE, case, made_run, trip


def found(baseline, run):
    comparison = compare_runs(baseline, run)
    return [(f.kind, *f.cases) for f in comparison.regressions + comparison.changes]


def kinds(old, new, **bench):
    runs = (made_run(case("a", "pass", *checks), **bench) for checks in (old, new))
    return [kind for kind, *_ in found(*runs)]


def test_verdicts_that_changed_are_sorted_by_kind():
    baseline = made_run(
        case("a"), case("b", "fail"), case("c"), case("d"), case("e", "fail"), case("f")
    )
    later = [case("a", "fail"), case("b"), case("c", "skip"), case("e", "fail"), case("g")]
    assert found(baseline, made_run(*later, case("f", "error"))) == [
        ("new failure", "a", "f"),
        ("missing", "c"),
        ("missing", "d"),
        ("fixed", "b"),
        ("added", "g"),
    ]


def test_a_case_that_was_failing_can_fail_anew():
    old, other = trip(verdict="fail"), Check("firmware", "phasor.rms", "pass")
    baseline = made_run(case("a", "fail", other, old))
    later = made_run(case("a", "fail", replace(other, verdict="fail"), old))
    assert found(baseline, later) == [("new failure", "a")]


def test_runs_that_are_cut_short_or_unrelated_are_not_free_of_regressions():
    assert found(made_run(case()), made_run(case(), finished=False)) == [("incomplete",)]
    assert found(made_run(case("a", "skip")), made_run(case()))[0] == ("incomplete",)


@pytest.mark.parametrize(
    ("was", "now", "kind"),
    [
        ({"targets": ["/s"]}, {"targets": ["/s"]}, "missing"),
        ({"targets": ["/s"]}, {"targets": ["/other"]}, "missing"),
        ({"targets": ["/s/a.yaml", "/s/b.yaml"]}, {"targets": ["/s/a.yaml"]}, "missing"),
        ({"tags": ["x"]}, {"tags": ["x"]}, "missing"),
        ({}, {"text": "b"}, "missing"),
        ({"targets": []}, {"targets": ["/s/a.yaml"]}, "missing"),
        ({"targets": ["/s"]}, {"targets": ["/s/a.yaml"]}, "changed"),
        ({"targets": []}, {"targets": ["a"]}, "changed"),
        ({}, {"text": "A"}, "changed"),
        ({}, {"tags": ["x"]}, "changed"),
        ({}, {"failed": "/runs/1"}, "changed"),
    ],
)
def test_only_a_selection_narrowed_on_purpose_excuses_a_case(was, now, kind):
    baseline = made_run(case("a"), case("b"), request=was)
    assert found(baseline, made_run(case("a"), request=now)) == [(kind, "b")]


def test_a_case_gone_from_a_chosen_sweep_is_missing():
    baseline = made_run(case("a[1]"), case("a[2]"), request={"targets": ["/s"]})
    later = made_run(case("a[1]"), request={"targets": ["/s/a.yaml"]})
    assert found(baseline, later) == [("missing", "a[2]")]


def test_an_edited_limit_is_named_and_a_deleted_one_is_a_regression():
    comparison = compare_runs(
        made_run(case("a", "pass", trip())), made_run(case("a", "pass", trip(before="0.1 s")))
    )
    assert not comparison.regressions
    assert "80 ms' is now 'oc.trip rises between 60 ms and 0.1 s'" in str(comparison.changes[0])
    assert kinds([trip()], [Check("link", "resets", "pass")]) == ["missing"]
    assert kinds([trip()], [trip(0.07 + 2 * SAMPLE, 0.07, before="1 s")]) == ["drift", "loosened"]


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (trip(0.07 + 2 * SAMPLE, reference=0.07), ["drift"]),
        (trip(0.07 - 2 * SAMPLE, reference=0.07), ["drift"]),
        (trip(0.07 + 1.1 * SAMPLE, nominal=0.07 + 2 * SAMPLE), ["drift"]),
        (trip(0.07 + SAMPLE, reference=0.07), []),
        (trip(0.07 + 9 * SAMPLE), []),
    ],
    ids=["late", "early", "setting", "rounding", "noise on a flat crossing"],
)
def test_a_trip_time_drifts_by_firmware_or_setting_but_not_by_noise(later, expected):
    assert kinds([trip()], [later]) == expected


def test_firmware_that_came_back_to_the_reference_is_no_regression():
    assert kinds([trip(0.07 + 3 * SAMPLE, reference=0.07)], [trip()]) == ["improved"]


def test_a_growing_error_is_seen_inside_a_widened_bound():
    def error(share_of_bound):
        return [Check("firmware", "p.rms", "pass", 1, 1, margin=1 - share_of_bound)]

    widened = {"bench": {"limits": {"firmware": 0.01}}}
    assert kinds(error(0.01), error(0.015), **widened) == []
    assert kinds(error(0.01), error(0.1), **widened) == ["drift"]


def test_a_front_end_drifts_only_from_itself():
    def with_gain(gain, **keys):
        check = Check("analog", "ia.gain", "pass", gain, 0.01, "%", uncertainty=1e-5)
        return made_run(case("a", "pass", check), case("b", "pass", check), **keys)

    assert found(with_gain(0), with_gain(0.002)) == []
    assert found(with_gain(0), with_gain(0.004)) == [("drift", "a", "b")]
    assert found(with_gain(0), with_gain(0.004, serial_number="another")) == []
    drawn = {"tolerances": {"gain": 0.002}}
    assert found(with_gain(-0.002, bench=drawn), with_gain(0.002, bench=drawn, seed=1)) == []
    assert found(with_gain(0, bench=drawn), with_gain(0.008, bench=drawn, seed=1)) != []


@pytest.mark.parametrize(
    ("mean", "worst", "kind"),
    [(1010, 1150, []), (1200, 1300, ["drift"]), (1005, 2000, ["drift"]), (800, 900, ["improved"])],
)
def test_a_higher_cost_is_a_regression(mean, worst, kind):
    baseline = made_run(case(cost={"mean": 1000, "worst": 1100, "unit": "cycles"}))
    later = made_run(case(cost={"mean": mean, "worst": worst, "unit": "cycles"}))
    assert [each for each, _ in found(baseline, later)] == kind


@pytest.mark.parametrize(
    ("strict", "loose"),
    [
        ("x within 1 % of 5 A", "x within 2 % of 5 A"),
        ("x within 900 mA of 5 A", "x within 1 A of 5 A"),
        ("x above 5 A", "x above 4 A"),
        ("x below -5 A", "x below -4 A"),
        ("x rises between 60 ms and 80 ms", "x rises between 50 ms and 80 ms"),
        ("x rises between 60 ms and 900 ms", "x rises between 60 ms and 1.2 s"),
        ("x stays false from 10 ms to 90 ms", "x stays false from 20 ms to 90 ms"),
        ("x stays false until 90 ms", "x stays false until 80 ms"),
        ("x overshoots 5 A by at most 1 %", "x overshoots 5 A by at most 3 %"),
    ],
)
def test_a_looser_expectation_is_told_from_a_stricter_one(strict, loose):
    one, other = ([Check("protection", "x", "pass", expectation=text)] for text in (strict, loose))
    assert (kinds(one, other), kinds(other, one)) == (["loosened"], ["changed"])


def test_a_phasors_error_may_move_between_its_parts_but_not_grow():
    def off_by(*errors):
        parts = zip(("p.re", "p.im"), errors, strict=True)
        return [case("a", "fail", *(Check("firmware", n, "fail", e, 1e-5, "A") for n, e in parts))]

    baseline = made_run(*off_by(0.3, 0.03))
    assert found(baseline, made_run(*off_by(0.03, 0.3))) == []
    assert found(baseline, made_run(*off_by(3.0, 0.03))) == [("worse", "a")]
