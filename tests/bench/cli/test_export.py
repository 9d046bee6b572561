import csv

import comtrade
import numpy as np
import pytest

from tests.bench.harness import STEP, STEP_TRIPS, command, results, write

SEARCH = f"""{STEP}search:
  {{vary: source.states.1.ia.rms, from: 2 A, to: 8 A, output: oc.trip, near: 4 A, within: 25 %,
   resolution: 1 A}}
"""
SELECTOR = """
frequency: 50 Hz
source: {model: line_fault, fault: {type: BG, at: 40 ms}, duration: 100 ms}
relay:
  samples_per_cycle: 24
  blocks:
    selector: {algorithm: phase_selector, a: ia, b: ib, c: ic, pickup: 0.5 A}
"""


def played(folder, text, *options):
    command(folder, "run", write(folder, text), "--out", "run", *options)
    return folder


def exported(lab, to, *options):
    assert command(lab, "export", "run", "--to", to, "--format", "csv", *options) == 0
    tables = []
    for path in sorted(to.iterdir()):
        with path.open(encoding="utf-8") as file:
            names, *rows = csv.reader(file)
        columns = np.array([[float(cell or "nan") for cell in row] for row in rows]).T
        tables.append(dict(zip(names, columns, strict=True)))
    return tables


def fault_current(times):
    return 10 * 2**0.5 * np.cos(2 * np.pi * 50 * times - np.radians(80))


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    sweep = "sweep: {relay.samples_per_cycle: [24, 32]}"
    return played(tmp_path_factory.mktemp("export"), STEP_TRIPS + sweep)


def test_csv_has_amperes_against_scenario_time(lab, tmp_path):
    (table,) = exported(lab, tmp_path, "-k", "=32")
    times = table["time"]
    assert times[0] <= 0 < times[1]
    assert times[-1] == pytest.approx(0.16, abs=1 / 1600)
    late = times > 0.085
    assert table["ia"][late] == pytest.approx(fault_current(times[late]), abs=0.15)
    assert np.nanmean(table["phasor.rms"][late]) == pytest.approx(10, rel=0.01)
    trip = results(lab / "run")["cases"][1]["checks"][-1]
    assert times[table["oc.trip"].argmax()] == pytest.approx(trip["value"], abs=1e-9)


def test_another_reader_takes_the_comtrade_with_its_trigger_at_time_zero(lab, tmp_path):
    assert command(lab, "export", "run", "--to", tmp_path, "-k", "=24", "--whole") == 0
    record = comtrade.load(str(next(tmp_path.glob("*.cfg"))))
    assert "virtual" in record.rec_dev_id
    assert (record.analog_channel_ids[0], record.cfg.analog_channels[0].uu) == ("ia", "A")
    assert record.trigger_time > 0.04
    times = np.array(record.time) - record.trigger_time
    fault = (times > 0.065) & (times < 0.16)
    assert np.array(record.analog[0])[fault] == pytest.approx(fault_current(times[fault]), abs=0.15)
    trip = record.status[record.status_channel_ids.index("oc.trip")]
    assert 0.06 < times[np.argmax(trip)] < 0.08


def test_each_shot_of_a_search_has_its_own_file_and_scale(tmp_path):
    tables = exported(played(tmp_path, SEARCH), tmp_path / "out")
    peaks = [table["ia"].max() / 2**0.5 for table in tables[:3]]
    assert peaks == pytest.approx([2, 8, 5], rel=0.02)


def test_a_named_decision_has_a_status_channel_for_each_name(tmp_path):
    (table,) = exported(played(tmp_path, SELECTOR), tmp_path / "out")
    named = [name for name in table if name.startswith("selector.fault.")]
    assert len(named) == 10
    assert [name for name in named if table[name][-1]] == ["selector.fault.BG"]


def test_a_capture_of_an_unplugged_wire_is_exported_with_a_warning(tmp_path, capsys):
    bench = write(tmp_path, "simulate: {faults: [{input: 1, wire: 0}]}", "bench.yaml")
    (table,) = exported(played(tmp_path, STEP_TRIPS, "--bench", bench), tmp_path / "out")
    assert "time counts from the first sample" in capsys.readouterr().err
    assert table["time"][0] == 0
    assert np.ptp(table["ia"]) < 0.1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--to", "out", "-k", "nothing"], "no case matches -k nothing"),
        (["nowhere", "--to", "out"], "not a run folder"),
        (["run", "--to", "case.yaml"], "cannot write"),
    ],
)
def test_bad_input_is_named(lab, capsys, arguments, message):
    assert command(lab, "export", *arguments) == 2
    assert message in capsys.readouterr().err
