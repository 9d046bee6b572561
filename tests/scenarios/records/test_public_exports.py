"""Imitations of other tools' exports, each with 10 A and 100 V rms at 1000 samples a second."""

import numpy as np
import pytest

from scenarios import InputError, load_cases
from scenarios.records import as_signal, choose_stretch, read_record

BOTH = [(10, "A"), (100, "V")]
BARE = [(10, ""), (100, "")]


def find(folder, name):
    (path,) = folder.glob(f"*/{name}")
    return path


@pytest.mark.parametrize(
    ("name", "choices", "names", "expected"),
    [
        ("ka_prim.cfg", {}, "IA", [(10, "A")]),
        ("volt_kilovolt.cfg", {}, "Ua Ia", [(57.735, "V"), (1, "A")]),
        ("comma_circuit.cfg", {}, "IA", [(10, "A")]),
        ("seven_digits.cfg", {}, "IA", [(10, "A")]),
        ("pscad_01.out", {}, "Ifdr Vbus", BOTH),
        ("pscad_title_01.out", {}, "Ibay Ubay", BOTH),
        ("units_first.csv", {}, "Ia Ua", BOTH),
        ("pandas_tout.csv", {}, "Ia", [(10, "")]),
        ("no_time.csv", {"rate": 1000}, "Ia Ua", BARE),
        ("ltspice_node_a.txt", {}, "V(a) V(b) V(ma) V(ka)", [(n, "V") for n in (10, 100, 10, 10)]),
        ("ltspice_steps.txt", {"run": 1}, "I(R1)", [(10, "A")]),
        ("ltspice_steps.txt", {"run": 2}, "I(R1)", [(5, "A")]),
        ("labview.lvm", {}, "Ia Ua", BOTH),
        ("labview_full_header.lvm", {}, "Ia Ua", BOTH),
        ("rigol_sequence.csv", {}, "CH1 CH2", [(10, "V"), (100, "V")]),
        ("tek_side_header.csv", {}, "CH1", [(10, "A")]),
        ("arduino_labels.log", {"time_unit": "ms"}, "Ia Ua", BARE),
        ("arduino_monitor.log", {"time_unit": "ms"}, "1 2", BARE),
        ("esp_idf.log", {"time_unit": "us"}, "1 2", BARE),
        ("esp_boot.log", {}, "1 2", BARE),
        ("boot_noise.log", {}, "Ia Ua", BARE),
    ],
)
def test_an_export(public_records, name, choices, names, expected):
    record = read_record(find(public_records, name), **choices)
    assert np.diff(record.times) == pytest.approx(0.001)
    assert [channel.name for channel in record.channels] == names.split()
    signals = map(as_signal, record.channels)
    found = [(np.sqrt(np.mean(signal.values[:20] ** 2)), signal.unit) for signal in signals]
    assert found == [(pytest.approx(rms, rel=1e-3), unit) for rms, unit in expected]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("per_unit.yaml", "per unit.*'unit' and 'scale'"),
        ("decimal_comma.yaml", "cfg:3: .*14 fields.*decimal comma"),
        ("pscad_graph.yaml", "PSCAD's 'Domain' form has no units.*'unit'"),
        ("no_time.csv", "no time column.*'rate'"),
        ("ltspice_steps.txt", r"\.step.*Rf=1.*Rf=2.*'run'"),
        ("arduino_labels.log", "no unit.*'time_unit'"),
        ("arduino_monitor.log", "no unit.*'time_unit'"),
        ("esp_idf.log", "no unit.*'time_unit'"),
        ("sel.cev", "SEL compressed event.*export COMTRADE"),
        ("sel_full.cev", "SEL compressed event.*export COMTRADE"),
    ],
)
def test_a_refusal(public_records, name, words):
    with pytest.raises(InputError, match=words):
        (load_cases if name.endswith("yaml") else read_record)(find(public_records, name))


def test_variable_steps_play_whole_and_over_range_does_not(public_records):
    record = read_record(find(public_records, "ltspice_variable_step.txt"))
    assert choose_stretch(record, record.channels, 50).times[-1] == pytest.approx(0.05923)
    record = read_record(find(public_records, "pico_overrange.csv"))
    assert np.isnan(record.channel("Channel B").values).sum() == 6
    with pytest.raises(InputError, match="'Channel B' is missing"):
        choose_stretch(record, record.channels, 50)
