"""The elements on the physical models and on the public records."""

from pathlib import Path

import numpy as np
import pytest

from reference.elements.phase_selector import FAULTS
from scenarios.models import SOURCES, Context
from scenarios.records import Playback, choose_stretch, read_record
from tests.reference.elements.helpers import first, run

LEAD_IN = 12  # cycles


def modelled(model, cycle, signals, **keys):
    context = Context(frequency=50.0, samples_per_cycle=cycle, folder=Path(), seed=0, units={})
    stimulus = SOURCES[model].model_validate(keys).build(context)
    return stimulus.sample(signals, np.arange(-LEAD_IN * cycle, 15 * cycle) / (50 * cycle))


def recorded(path, channels, cycle, start, end):
    record = read_record(path)
    chosen = [record.channel(channel) for channel in channels]
    playback = Playback(choose_stretch(record, chosen, 50.0, start, end), chosen, 50.0)
    times = np.arange(-LEAD_IN * cycle, int((end - start) * 50 * cycle)) / (50 * cycle)
    return [playback.sample(channel, times, 50 * cycle) for channel in chosen]


@pytest.mark.parametrize("cycle", [24, 32, 64])
@pytest.mark.parametrize("volts", [100, 40, 15])
@pytest.mark.parametrize("flux", [0.0, 0.6, 0.9])
def test_inrush_is_restrained_through_a_saturated_ct(cycle, volts, flux):
    current = modelled(
        "inrush", cycle, ["i1"], residual_flux=flux, ct={"saturation_voltage": volts}
    )
    settings = {"pickup": 0.3, "restraint": "dead_angle", "reverse_current": True}
    outputs = run("transformer_differential", cycle, current, **settings)
    assert outputs["inrush"].any()
    assert not outputs["trip"].any()


@pytest.mark.parametrize("name", FAULTS[1:])
def test_faults_are_named_through_resistance_ringing_and_off_nominal_frequency(name):
    for resistance, keys in [(30, {}), (0, {"line": {"xc1": 1000}}), (5, {"frequency": 49.5})]:
        fault = {"type": name, "angle": 60, "resistance": resistance}
        currents = modelled("line_fault", 32, ["ia", "ib", "ic"], fault=fault, **keys)
        named = run(
            "phase_selector", 32, dict(zip("abc", currents.values(), strict=True)), pickup=0.3
        )
        assert set(named["fault"][LEAD_IN * 32 :]) == {0, FAULTS.index(name)}


@pytest.mark.parametrize("cycle", [12, 32, 64])
@pytest.mark.parametrize(
    ("file", "channels", "onset", "name"),
    [
        ("selkovevgeny_RelayLab/two_phase_fault.cfg", [4, 5, 6], 0.176, "BC"),
        ("yonwoo9_go-comtrade/test1.cfg", [1, 2, 3], 0.972, "CG"),
        ("Esticonv_Wisp.Comtrade/3.cfg", [1, 2, 3], 0.463, "BG"),
        (
            "zhangsonggui_comtradeOfPython/xtz.cfg",
            [f"220kVxgx_214开关_I{p}" for p in "abc"],
            0.211,
            "AG",
        ),
    ],
)
def test_recorded_faults_are_named(public_records, file, channels, onset, name, cycle):
    currents = recorded(public_records / file, channels, cycle, onset - 0.08, onset + 0.06)
    for share in (0.02, 0.1, 0.2):
        pickup = share * np.abs(currents).max()
        outputs = run(
            "phase_selector", cycle, dict(zip("abc", currents, strict=True)), pickup=pickup
        )
        fault = outputs["fault"][LEAD_IN * cycle :]
        assert set(fault) == {0, FAULTS.index(name)}
        assert 4 * cycle < first(fault) <= 5 * cycle


@pytest.mark.parametrize("cycle", [24, 32, 48, 64, 96])
def test_the_recorded_inrush_is_restrained(public_records, cycle):
    path = public_records / "selkovevgeny_RelayLab/transformer_inrush.cfg"
    for current in recorded(path, [1, 2, 3], cycle, 0.5, 1.5):
        settings = {"pickup": 0.3, "restraint": "dead_angle"}
        outputs = run("transformer_differential", cycle, {"i1": current}, **settings)
        assert outputs["inrush"].any()
        assert not outputs["trip"].any()
