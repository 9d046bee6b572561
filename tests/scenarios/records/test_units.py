"""A unit is found wherever it stands, and what is not understood is never played."""

import numpy as np
import pytest

from scenarios import InputError, load_cases
from scenarios.records import as_signal, read_record
from tests.scenarios.records.helpers import AMPERES, config, sine, write_pair, write_table

TIMES = np.arange(40) / 1000
SCENARIO = """
frequency: 50 Hz
source: {{model: record, file: {file}, signals: {{ia: {entry}}}, {keys}}}
relay: {{samples_per_cycle: 20, blocks: {{p: {{algorithm: fourier_full, x: ia}}}}}}
expect: [{{output: p.rms, above: 1 A}}]
"""
HEADINGS = {
    ("A", 1e3): "Ia(kA)|Ia [kA] pri|Ia (kA, rms)|Ia (kA) (feeder 2)|Ia {kA}|Ia / kA|Ia_kA|Ia.kA"
    "|ia_ka_1|Ia_kA_pri|Ia kArms|IaKA|IakA|currentKa|kA_Ia|Ia_kA_bay4|Ia in kA|Ia-kA|Ia [kiloamps]"
    "|Ток, кА|Ia (кА перв.)|Ia (kА)|I(kA)|电流(千安)|Ia_kA (sec)|Ia (kA(rms))|[kA] Ia|Ia_KA",
    ("A", 1e-3): "Ia_mA|currentMa|I_ma|Ia (мА)|Ia milliamps",
    ("A", 1): "Ia (A)|Ia/A|Ia_A|Ia [A sec]|Ia_Arms|loadAmps|I(A)",
    ("V", 1e3): "V(kV)|110kV bus (kV)|Ua_kV_rms|UaKV",
    ("", 1): "ua|uA|us|bus_ua|I_A|IsumA|Ia_110kV|Ia (phase A)|Ia (primary)|Ia_sec|x(1)"
    "|Bus/Ia|Ia (L1)|Ia (feeder 2)|Vdc|Irms",
}


def table(tmp_path, heading, above=""):
    write_table(tmp_path / "r.csv", TIMES, **{f'"{heading}"': sine(TIMES, 2)})
    (tmp_path / "r.csv").write_bytes((above + (tmp_path / "r.csv").read_text()).encode())
    return tmp_path / "r.csv"


def load(path, entry="1", keys=""):
    scenario = path.with_name("s.yaml")
    scenario.write_text(SCENARIO.format(file=path.name, entry=entry, keys=keys))
    return load_cases(scenario)[0]


def played_peak(case):
    return case.stimulus.sample(["ia"], TIMES)["ia"].max() / np.sqrt(2)


@pytest.mark.parametrize(("meaning", "headings"), HEADINGS.items())
def test_a_unit_in_a_heading(tmp_path, meaning, headings):
    found = {}
    for heading in headings.split("|"):
        signal = as_signal(read_record(table(tmp_path, heading)).channel(1))
        found[heading] = signal.unit, round(signal.values[0] / np.sqrt(8), 9)
    assert {heading: got for heading, got in found.items() if got != meaning} == {}


@pytest.mark.parametrize(
    ("heading", "above", "words"),
    [
        ("Ia (p.u.)", "", "per unit.*'unit' and 'scale'"),
        ("Ia_pu", "", "per unit"),
        ("IaPu", "", "per unit"),
        ("Ia %", "", "no base"),
        ("Ia_counts", "", "no base"),
        ("Ia (kAmpz)", "", "'kAmpz', which is not known"),
        ("Ia (x10 A)", "", "not known"),
        ("Ia/kAmpz", "", "not known"),
        ("Ia 20 kV", "", "'20 kV', which is not known"),
        ("currentMA", "", "'mA or MA'"),
        ("Ia", "# all currents in kA\n", "line 1 speaks of kA"),
    ],
)
def test_a_unit_that_is_not_understood_is_refused_until_it_is_given(
    tmp_path, heading, above, words
):
    path = table(tmp_path, heading, above)
    with pytest.raises(InputError, match=words):
        load(path)
    case = load(path, "{channel: 1, unit: A, scale: 5}")
    assert (played_peak(case), case.warnings) == (pytest.approx(10), ())


def test_a_scale_is_the_base_of_per_unit_and_a_unit_alone_is_questioned(tmp_path):
    path = table(tmp_path, "Ia (pu)")
    assert played_peak(load(path, "{channel: 1, scale: 5}")) == pytest.approx(10)
    assert "no 'scale'" in load(path, "{channel: 1, unit: A}").warnings[0]
    with pytest.raises(InputError, match="no base"):
        load(path, "{channel: 1, scale: -1}")


def test_a_scale_that_repeats_the_units_prefix_is_questioned(tmp_path):
    case = load(table(tmp_path, "Ia_kA_rms"), "{channel: 1, scale: 1000}")
    assert "from kA already" in case.warnings[0]


def test_a_scenario_names_the_files_that_a_run_must_keep(tmp_path):
    np.savetxt(tmp_path / "r_01.out", np.column_stack([TIMES, sine(TIMES, 0.002)]))
    (tmp_path / "r.inf").write_text('PGB(1) Output Desc="I" Units="kA"')
    files = load(tmp_path / "r_01.out").stimulus.files
    assert [file.name for file in files] == ["r_01.out", "r.inf"]


def test_a_stored_run_that_played_such_a_unit_opens_with_a_warning(tmp_path):
    (folder := tmp_path / "scenarios" / ("0a1b" * 4)).mkdir(parents=True)
    (tmp_path / "results.json").touch()
    assert "its verdict may be wrong" in load(table(folder, "Ia (pu)")).warnings[0]


def test_a_scenario_tells_what_it_understood_and_overrides_the_rate(tmp_path):
    case = load(table(tmp_path, "Ia (kA pri)"), "{channel: Ia, scale: 0.01}", "rate: 2 kHz")
    assert case.stimulus.notes == (
        "r.csv: 40 samples at 2000 Sa/s, 0.0195 s; ia is 'Ia (kA pri)', in kA pri, primary, "
        "peak 2828.4 A, played with peak 28.284 A",
    )


def comtrade(tmp_path, old, new, **changes):
    assert old in config(**changes)
    return read_record(write_pair(tmp_path, config(**changes).replace(old, new)))


@pytest.mark.parametrize(("side", "factors"), [("S", (1, 2200)), ("P", (1e3 / 2200, 1e3))])
def test_one_unit_for_each_side(tmp_path, side, factors):
    line = f"В/кВ,0.25,-2,0,-32767,32767,220,100,{side}"
    channel = comtrade(tmp_path, "A,0.25,-2,0,-32767,32767,600,5,S", line).channel(1)
    for wanted, factor in zip(("secondary", "primary"), factors, strict=True):
        assert as_signal(channel, wanted).values == pytest.approx(np.multiply(AMPERES, factor))


@pytest.mark.parametrize("year", [1991, 1999])
def test_commas_in_a_channels_line(tmp_path, year):
    channel = comtrade(tmp_path, "Feeder", "Bay 2, west", year=year).channel("IL1")
    assert (channel.phase, channel.circuit, list(channel.values)) == ("A", "Bay 2, west", AMPERES)
    for numbers in ("0,25,-2,0,", "0,25,-2,0,0,", "0,25,-2,0,0,0,"):
        with pytest.raises(InputError, match=r":3: .*decimal comma"):
            comtrade(tmp_path, "0.25,-2,0,", numbers, year=year)


def test_a_comma_in_the_unit_and_a_ratio_with_no_side(tmp_path):
    assert comtrade(tmp_path, ",A,0.25", ",kA, sec,0.25").channel(1).unit == "kA sec"
    for ending in (",600,5", ",600,5,0"):
        assert list(comtrade(tmp_path, ",600,5,S", ending).channel(1).values) == AMPERES


def test_a_decimal_comma_in_the_times(tmp_path):
    with pytest.raises(InputError, match="decimal comma"):
        comtrade(tmp_path, "2000,6", "2000,5,6")
    halved = config(rates="0\n0,6", multiplier="0,5")
    assert read_record(write_pair(tmp_path, halved)).times[1] == 250e-6


def test_stamps_before_2013_are_microseconds_unless_the_user_knows_better(tmp_path):
    path = write_pair(tmp_path, config(rates="0\n0,6", fraction="1250000"))
    assert read_record(path).times[1] == 500e-6
    assert read_record(path, time_unit="ns").times[1] == 500e-9
    assert read_record(path, rate=100).times[1] == 0.01
