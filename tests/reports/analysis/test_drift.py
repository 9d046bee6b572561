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
