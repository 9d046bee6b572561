"""Nominal shapes, and where phasors lie in their planes."""

import cmath
import math

import numpy as np
import pytest

from scenarios import InputError, load_cases
from scenarios.cases import of_block

SOURCE = """
frequency: 50 Hz
source:
  model: states
  states: [{duration: 50 ms, ua: 10 V, ia: 1 A, ib: 1 A}]
"""
OWN = SOURCE + "relay: {outputs: {trip: decision}}\nexpect: [{output: trip, stays: false}]\n"
BLOCKS = f"""{SOURCE}
relay:
  samples_per_cycle: 16
  blocks:
    u: {{algorithm: fourier_full, x: ua}}
    i: {{algorithm: fourier_full, x: ia}}
    n: {{algorithm: fourier_full, x: ia + ib}}
    second: {{algorithm: fourier_full, x: ia, harmonic: 2}}
    z: {{algorithm: impedance, u: u, i: i, residual: n, k0: 0.5}}
    quad: {{algorithm: distance, r: z.r, x: z.x, reach: 8 ohm, resistance: 6 ohm, angle: 45 deg}}
    odd: {{algorithm: mho, u: u, i: second, reach: 8 ohm}}
    diff: {{algorithm: transformer_differential, i1: ia, i2: ib, pickup: 0.3 A, high_set: 3 A}}
"""


def load(folder, text):
    (folder / "case.yaml").write_text(text, encoding="utf-8")
    return load_cases(folder / "case.yaml")[0]


def stated(folder, keys):
    return load(folder, f"{OWN}characteristics:\n  trip: {{{keys}}}\n").characteristics["trip"]


def test_a_block_gives_its_shape_and_its_loop(tmp_path):
    chain = load(tmp_path, BLOCKS).chain
    zone = of_block(chain, "quad.trip")
    # The right side is R = 6 + X, which meets X = −R·tan 15° at R = 6/(1 + tan 15°).
    corners = [(0, 0), (4.732, -1.268), (14, 8), (-3.730, 8)]
    assert np.array(zone.line()) == pytest.approx(np.array(corners), abs=1e-3)
    assert zone.place({"ua": 12j, "ia": 1, "ib": 3}) == pytest.approx((0, 4))
    assert of_block(chain, "odd.trip") is None
    slopes = np.array(of_block(chain, "diff.trip").line()).T
    assert np.interp([0, 1, 5, 10, 50], *slopes) == pytest.approx([0.3, 0.3, 1.5, 3, 3])


def test_an_offset_mho_reaches_both_ways(tmp_path):
    zone = stated(tmp_path, "shape: MHO, u: UA, i: ia - ib, reach: 8 ohm, angle: 60, offset: 2 ohm")
    centre = cmath.rect(3, math.pi / 3)
    assert [abs(complex(*point) - centre) for point in zone.line()] == pytest.approx([5] * 48)
    assert zone.place({"ua": 10, "ia": 3, "ib": 1}) == (5, 0)
    assert zone.place({"ua": 10, "ia": 1, "ib": 1}) is None


@pytest.mark.parametrize(("bias", "restraint"), [("mean", 4), ("largest", 5), ("sum", 8)])
def test_slopes_as_data_sheets_state_them(tmp_path, bias, restraint):
    keys = "pickup: 0.2 A, slope: 25 %, start: 1 A, knee: 3 A, second_slope: 50 %"
    slopes = stated(tmp_path, f"shape: slopes, i1: ia, i2: ib, {keys}, bias: {bias}")
    line = np.array(slopes.line()).T
    assert np.interp([0, 1, 3, 5], *line) == pytest.approx([0.2, 0.2, 0.7, 1.7])
    assert slopes.place({"ia": 5, "ib": -3}) == (restraint, 2)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ("shape: moh", "did you mean 'mho'"),
        ("shape: mho, u: ia, i: ia, reach: 1, angle: 0", "needs signals in V"),
        ("shape: mho, u: ua, i: ia, reach: 1 A, angle: 0", "wrong unit"),
        ("shape: polygon, u: ua, i: ia, corners: [[0, 0], [1, 1], [0, 0]]", "three different"),
        ("shape: slopes, i1: ia, i2: ib, pickup: 1, slope: 0.2, knee: 2", "both 'knee' and"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, keys, reason):
    with pytest.raises(InputError, match=reason) as error:
        stated(tmp_path, keys)
    assert error.value.line == 9
