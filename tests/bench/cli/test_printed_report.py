"""From a scenario and a cover file to what the report says with nothing opened."""

import json
import math

import numpy as np
import pytest

from bench.running.describing.cover import read_cover
from bench.scoring.plots import timed_plot
from dut import Timed
from reports import open_run
from reports.store import case_folder_name, save_plots
from scenarios import InputError, load_cases
from tests.bench.harness import command, write
from tests.reports.sample_runs import Report, case, run_of

COVER = """
Maker: Acme
Serial number: 0042
model:
operator: Ada
instruments:
  - {name: Generator, calibrated: 31.03.2001, due: 31 March 2002}
"""
TIMED = """
frequency: 50 Hz
source: {model: states, states: [{duration: 40 ms, ia: 0.5 A}, {duration: 200 ms, ia: 6 A}]}
signals: {ia: {full_scale: 20 A}}
relay:
  samples_per_cycle: 16
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: phasor.rms, pickup: 2 A, curve: iec_very_inverse, tms: 0.02}
expect:
  - {output: oc.trip, rises: {after: 170 ms, before: 200 ms}}
sweep:
  row: [{name: low}, {name: high, source.states.1.ia: 11 A, expect.0.rises.after: 95 ms}]
"""
ZONE = """
frequency: 50 Hz
source: {model: states, states: [{duration: 40 ms, ua: 20 V, ia: {rms: 2 A, angle: -30 deg}}]}
relay:
  samples_per_cycle: 16
  blocks:
    u: {algorithm: fourier_full, x: ua}
    i: {algorithm: fourier_full, x: ia}
    zone: {algorithm: mho, u: u, i: i, reach: 10 ohm, angle: 60 deg}
search:
  {vary: source.states.0.ua, from: 15 V, to: 19 V, resolution: 0.5 V, output: zone.pickup,
   operates: below, near: 17.32 V, within: 5 %}
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    lab = tmp_path_factory.mktemp("printed")
    files = write(lab, TIMED, "timed.yaml"), write(lab, ZONE, "zone.yaml")
    cover = write(lab, COVER, "cover.yaml")
    assert command(lab, "run", *files, "--cover", cover, "--operator", "Bo", "--out", "run") == 0
    return lab


def test_an_inverse_time_case_stands_alone(lab):
    text = Report(lab / "run").text["tests"]
    for fact in ("pickup 2 A", "curve iec_very_inverse", "tms 0.02", "ia 6 A", "ia ±20 A"):
        assert fact in text
    low = open_run(lab / "run").cases[0]
    (point,) = low.setup["points"]
    current, time = point["at"]
    assert current == 6
    assert 0.02 * 13.5 / (3 - 1) < time < 0.135 + 0.02
    assert f"{time * 1e3:.1f}"[:-1] in text
    assert "130.00 … 160.00 ms" in text
    for current, time in low.setup["shapes"][0]["line"]:
        assert time == pytest.approx(0.02 * 13.5 / (current / 2 - 1), rel=2e-3)


def test_a_search_lies_on_its_zone_with_its_shots_on_either_side(lab):
    (point,) = open_run(lab / "run").cases[2].setup["points"]
    assert point["at"] == pytest.approx([7.5, 4.33], abs=0.15)
    assert len(point["shots"]) >= 5
    for r, x, operated in point["shots"]:
        assert operated == (math.dist((r, x), (2.5, 4.33)) < 5)
    report = Report(lab / "run")
    assert "ua searched" in report.text["tests"]
    drawn = [each["class"] for name, each in report.tags if name == "path"]
    assert {"nominal", "limits", "found", "operated", "quiet"} <= set(drawn)
    assert "missed" not in drawn


def test_a_sweep_stores_its_settings_once(lab):
    stored = json.loads((lab / "run/results.json").read_text(encoding="utf-8"))
    assert stored["cases"][1]["setup"]["settings"] == "as before"
    assert open_run(lab / "run").cases[1].setup["settings"]["oc"]["pickup"] == "2 A"


def test_the_cover_comes_from_its_file_and_a_flag_wins(lab):
    cover = Report(lab / "run").text["cover"]
    assert "Maker Acme Model not given Serial number 0042" in cover
    assert "Operator Bo" in cover
    assert "2001-03-31 2002-03-31: overdue" in cover


def test_rescoring_gives_the_same_and_keeps_the_relay(lab):
    other = write(lab, "serial_number: 43", "other.yaml")
    assert command(lab, "rescore", "run", "--cover", other, "--out", "refused") == 2
    mended = write(lab, COVER + "place: Bay 3", "mended.yaml")
    assert command(lab, "rescore", "run", "--cover", mended, "--out", "again") == 0
    first, again = open_run(lab / "run"), open_run(lab / "again")
    assert again.cases == first.cases
    assert (again.cover, again.operator) == (first.cover | {"place": "Bay 3"}, "Bo")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("instruments: [{name: G, due: 03/04/2025}]", "its day or its month first"),
        ("instruments: [{name: G, due: soon}]", "is no date"),
        ("makr: Acme", "did you mean 'maker'"),
        ("serial number: 1\nserial_number: 2", "twice"),
    ],
)
def test_a_doubtful_cover_is_refused(tmp_path, text, reason):
    with pytest.raises(InputError, match=reason):
        read_cover(write(tmp_path, text, "cover.yaml"))


def test_readings_are_points_that_stand_alone(tmp_path):
    own = "relay: {outputs: {level: A}}\nexpect: [{output: level, above: 0 A}]"
    (timed,) = load_cases(write(tmp_path, TIMED.partition("relay:")[0] + own))
    readings = Timed.of([(0.05, 1.0), (0.15, 6.0), (9.0, 7.0)])
    plot = timed_plot(timed, "level", readings, None, 0.0)
    given = np.isfinite(plot.actual)
    assert (plot.times[given], plot.actual[given]) == (
        pytest.approx([0.05, 0.15]),
        pytest.approx([1, 6]),
    )
    (tmp_path / case_folder_name("own")).mkdir(parents=True)
    save_plots(tmp_path / case_folder_name("own"), [plot])
    (packed,) = Report(tmp_path, run_of(case("own"))).data["curves-0"]["plots"]
    assert (packed["readings"], packed["alone"], len(packed["curves"])) == (True, True, 2)
