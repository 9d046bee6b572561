"""Recorded faults and inrush, played through the whole virtual bench."""

import json

import pytest

from tests.bench.harness import layers, play

XTZ = [f"220kVxgx_214开关_I{phase}" for phase in "abc"]
BEFORE_ONSET = 0.08


def recorded(path, channels, start, end):
    signals = dict(zip(("ia", "ib", "ic"), channels, strict=True))
    return {"model": "record", "file": str(path), "signals": signals, "from": start, "to": end}


def scenario(source, blocks, expect):
    relay = {"samples_per_cycle": 32, "blocks": blocks}
    return json.dumps({"frequency": 50, "source": source, "relay": relay, "expect": expect})


# Each pickup is about a tenth of the record's largest current.
@pytest.mark.parametrize(
    ("file", "channels", "onset", "pickup", "name"),
    [
        ("selkovevgeny_RelayLab/two_phase_fault.cfg", [4, 5, 6], 0.176, 1800, "BC"),
        ("yonwoo9_go-comtrade/test1.cfg", [1, 2, 3], 0.972, 370, "CG"),
        ("Esticonv_Wisp.Comtrade/3.cfg", [1, 2, 3], 0.463, 0.15, "BG"),
        ("zhangsonggui_comtradeOfPython/xtz.cfg", XTZ, 0.211, 5, "AG"),
    ],
)
def test_a_recorded_fault_is_named_within_a_cycle(
    tmp_path, public_records, file, channels, onset, pickup, name
):
    source = recorded(public_records / file, channels, onset - BEFORE_ONSET, onset + 0.06)
    selector = {"algorithm": "phase_selector", "a": "ia", "b": "ib", "c": "ic", "pickup": pickup}
    named = BEFORE_ONSET + 0.02
    expect = [
        {"output": "selector.fault", "rises": {"after": BEFORE_ONSET, "before": named}},
        {"output": "selector.fault", "stays": name, "from": named},
    ]
    case = play(tmp_path, scenario(source, {"selector": selector}, expect))
    assert layers(case) == ["pass"] * 4, case.first_problem


def test_the_recorded_inrush_is_restrained_by_the_dead_angle(tmp_path, public_records):
    path = public_records / "selkovevgeny_RelayLab/transformer_inrush.cfg"
    element = {"algorithm": "transformer_differential", "pickup": 0.3, "restraint": "dead_angle"}
    blocks = {phase: element | {"i1": f"i{phase}"} for phase in "abc"}
    expect = [{"output": f"{phase}.trip", "stays": False} for phase in "abc"]
    expect += [
        {"output": f"{phase}.inrush", "rises": {"after": 0.08, "before": 0.11}} for phase in "abc"
    ]
    case = play(tmp_path, scenario(recorded(path, [1, 2, 3], 0.5, 1.5), blocks, expect))
    assert layers(case) == ["pass"] * 4, case.first_problem
