from dataclasses import replace

import pytest

from reports import Check, compare_runs
from tests.reports.made_up import case, made_run

VIRTUAL = {"tolerances": {"gain": 0.002}}


@pytest.mark.parametrize(
    ("bench", "later", "drifts"),
    [
        (VIRTUAL, {}, True),
        (VIRTUAL, {"seed": 1}, False),
        (VIRTUAL, {"bench": {"tolerances": {"gain": 0.002, "hum": 0.002}}}, False),
        ({"name": "real"}, {}, False),
    ],
    ids=["the same codes", "another seed", "another front end", "a real bench"],
)
def test_a_time_of_unknown_scatter_drifts_only_where_runs_repeat_exactly(bench, later, drifts):
    def run(seconds, **keys):
        check = Check("protection", "trip", "pass", seconds, 0.2, "s", expectation="trip rises")
        return made_run(case("a", "pass", check), **{"bench": bench, **keys})

    assert not compare_runs(run(0.1), run(0.1, **later)).regressions
    assert bool(compare_runs(run(0.1), run(0.102, **later)).regressions) == drifts


# At 20 A a volt, 1 mV of hum in each run is 40 mA. The brackets and the gain limit give 36 mA.
@pytest.mark.parametrize(
    ("hum", "found", "drifts"), [(0.0, 2.05, True), (0.001, 2.07, False), (0.001, 2.08, True)]
)
def test_a_search_may_move_by_the_hum_that_was_measured_and_no_more(hum, found, drifts):
    def run(amperes):
        search = Check("protection", "start", "pass", amperes, 2.1, "A", uncertainty=0.004)
        measured = Check("analog", "ia.hum", "pass", hum, 0.006, "V")
        result = replace(
            case("a", "pass", measured, search),
            setup={"units": {"ia": "A"}},
            shots=({"full_scale": {"ia": 30.0}},),
        )
        return made_run(result, bench={"limits": {"gain": 0.01}, "board": {"adc_reference": 3.0}})

    assert bool(compare_runs(run(2.0), run(found)).regressions) == drifts
