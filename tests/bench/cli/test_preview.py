from pathlib import Path

import numpy as np
import pytest

from bench.cli import main
from bench.tools.offline.outputs import evaluate, output_panels
from scenarios import load_cases

SCENARIO = """
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 50 ms, ia: {rms: 1 A, angle: -20 deg}}
    - {duration: 50 ms, ia: {rms: 10 A, angle: -20 deg}}
relay:
  samples_per_cycle: 24
  blocks:
    p: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: p.rms, pickup: 4 A}
expect:
  - {output: p.rms, near: 10 A, within: 3 %, from: 75 ms}
  - {output: p.rms, above: 0.5 A, below: 2 A, to: 45 ms}
  - {output: oc.trip, rises: {after: 50 ms, before: 70 ms}}
sweep:
  relay.blocks.oc.pickup: [4 A, 20 A]
"""


@pytest.fixture(autouse=True)
def _scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.yaml").write_text(SCENARIO)


def test_the_first_case_is_plotted_settled_from_time_zero(capsys):
    assert main(["preview", "s.yaml"]) == 0
    assert Path("s-preview.png").read_bytes().startswith(b"\x89PNG")
    out, err = capsys.readouterr()
    assert "from 1 A to 10 A" in out and "last -20 deg" in out and "false, true at 0.05" in out
    assert "the first of 2 cases" in err


def test_a_case_is_picked_and_its_expectations_are_shown(capsys):
    assert main(["preview", "s.yaml", "-k", "20", "--plot", "p.svg"]) == 0
    assert "false throughout" in capsys.readouterr().out
    picture = Path("p.svg").read_text("utf-8")
    assert all(check.text in picture for check in load_cases(Path("s.yaml"))[1].expectations)
    assert main(["preview", "s.yaml", "-k", "nothing"]) == 2


def test_bands_cover_what_is_allowed_and_when():
    case, times = load_cases(Path("s.yaml"))[0], np.array([0.01, 0.06, 0.09])
    panels = output_panels(evaluate(case.chain, {"ia": np.zeros(3)}, 0), times, case)
    bands = {name: panel.bands for panel in panels for name in panel.curves}
    near, above, _ = (np.array([band.low, band.high]).T for band in bands["p.rms"])
    assert near[2] == pytest.approx([9.7, 10.3]) and np.isnan(near[:2]).all()
    assert above[0] == pytest.approx([0.5, 2]) and np.isnan(above[1:]).all()
    assert list(np.isnan(bands["oc.trip"][0].low)) == [True, False, True]
