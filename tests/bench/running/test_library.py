"""The shipped scenarios."""

from collections import Counter

import numpy as np
import pytest

from bench.running.selection import NIGHTLY, select_cases
from bench.stands.shots import load_shots
from scenarios import LIBRARY
from tests.bench.harness import command, results, write

WIDEST_FRONT_END = """
simulate:
  tolerances: {gain: 0.5 %, offset: 5 mV, skew: 5 us, clock: 100 ppm}
"""


@pytest.fixture(scope="module")
def default_run(tmp_path_factory):
    """The run folder of the default suite, on the widest healthy front end."""
    folder = tmp_path_factory.mktemp("library")
    command(folder, "run", "--bench", write(folder, WIDEST_FRONT_END, "bench.yaml"), "--out", "run")
    return folder / "run"


@pytest.fixture(scope="module")
def nightly():
    return select_cases([], [NIGHTLY])


def test_the_default_suite_passes_with_no_case_skipped(default_run):
    run = results(default_run)
    assert [case["id"] for case in run["cases"] if case["verdict"] != "pass"] == []
    assert run["verdict"] == "pass"
    assert len(run["cases"]) >= 60


def test_the_default_suite_has_each_family_and_no_nightly_case(default_run):
    tags = Counter(tag for case in results(default_run)["cases"] for tag in case["tags"])
    assert min(tags["fault"], tags["inrush"], tags["open_phase"]) >= 2
    assert tags[NIGHTLY] == 0


def test_every_default_case_plays_once_at_one_megabaud(default_run):
    for case in results(default_run)["cases"]:
        assert len(load_shots(default_run / case["folder"])[0].plan.passes) == 1, case["id"]


def test_the_noise_on_the_inrush_reaches_the_adc(default_run):
    (case,) = (case for case in results(default_run)["cases"] if case["id"] == "noisy-inrush")
    (shot,) = load_shots(default_run / case["folder"])
    codes = shot.seen.samples.codes[0].astype(float)
    pulse = int(np.argmax(codes > (codes[0] + codes.max()) / 2))
    before_closing = codes[pulse - 120 : pulse - 24]
    peak = codes.max() - before_closing.mean()
    # The largest code holds up to half of the noise, and 96 draws fall a little short of its ends.
    assert 0.06 < np.ptp(before_closing) / peak < 0.072
    assert before_closing.std() / peak == pytest.approx(0.067 / 12**0.5, rel=0.2)


def test_nightly_has_over_a_thousand_cases(nightly):
    assert len(nightly) > 1000


def test_every_scenario_says_what_it_proves_and_is_tagged_with_its_family(nightly):
    cases = [*select_cases([]), *nightly]
    for case in cases:
        assert len(case.description.split()) >= 8, case.id
        assert case.path.parent.name in case.tags, case.id
        assert case.expectations or case.search, case.id
    files = {path for path in LIBRARY.rglob("*.yaml") if not path.name.startswith("_")}
    assert {case.path for case in cases} == files
