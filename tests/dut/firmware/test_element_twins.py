"""Every element, over its settings, through the real firmware and through the reference."""

import copy
import dataclasses
import functools

import numpy as np
import pytest

from dut import BoardError
from reference import ALGORITHMS, Chain, Sampling
from reference.elements import ELEMENTS
from reference.elements.overcurrent import CURVES
from tests.dut.firmware.twin import ZERO_CODE, assert_twins_agree, run_twin

UNITS = {"ia": "A", "ib": "A", "ic": "A", "ua": "V"}
SCALES = {"ia": 0.0123, "ib": 0.0123, "ic": 0.0123, "ua": 0.047}
SAMPLINGS = [Sampling(n, f) for n in (12, 24, 32, 48, 64, 96) for f in (50.0, 60.0)]
PHASES = {"a": "ia", "b": "ib", "c": "ic"}
TURNS = np.exp(-2j * np.pi / 3 * np.arange(3))

# The fault currents that each event adds to the load, in phases A, B and C.
EVENTS = [
    (1, 0, 0),
    (0, 1, -1),
    tuple(TURNS),
    (TURNS[0], TURNS[1], 0),
    (0, 0, 1),
    (-1, 0, 1),
    (0, TURNS[1], TURNS[2]),
    (0, 1, 0),
    (1, -1, 0),
    (TURNS[0], 0, TURNS[2]),
]
EVENT_CYCLES = 9


def faults(sampling, rng):
    """Load with a fault of each type laid over it in turn, and then an inrush in phase A."""
    cycle = sampling.samples_per_cycle
    cycles = np.arange((len(EVENTS) + 1) * EVENT_CYCLES * cycle) / cycle
    wave = np.exp(2j * np.pi * 1.001 * cycles)
    currents = (90 * TURNS[:, None] * wave).real
    voltage = (1700 * np.exp(0.4j) * wave).real
    for number, shares in enumerate(EVENTS):
        elapsed = cycles - (number * EVENT_CYCLES + 4 + rng.uniform(0, 0.5))
        on = (elapsed > 0) & (elapsed < 4)
        turn = np.exp(2j * np.pi * rng.uniform())
        surge = turn * (wave - wave[np.argmax(on)] * np.exp(-np.abs(elapsed) / 0.7)) * on
        currents += (rng.uniform(500, 900) * np.array(shares)[:, None] * surge).real
        voltage[on] = (rng.uniform(200, 900) * np.exp(1.3j) * turn * wave[on]).real
    last = cycles > len(EVENTS) * EVENT_CYCLES
    currents[0, last] = 1000 * np.maximum(wave[last].real + 0.3, -0.05 * wave[last].imag - 0.1)
    return np.vstack([currents, voltage])


def codes_of(kind, sampling):
    rng = np.random.default_rng(sampling.samples_per_cycle + int(sampling.frequency))
    short = (4, 6 * sampling.samples_per_cycle)
    if kind in ("fault", "noisy", "clipped"):
        rows = faults(sampling, rng) * (4 if kind == "clipped" else 1)
        rows += rng.normal(0, 8 if kind == "noisy" else 0, rows.shape)
    elif kind == "ties":  # a few codes of noise: equal samples and exact ratios everywhere
        rows = rng.integers(-3, 3, short)
    else:
        rows = np.ones(short) * (0 if kind == "zero" else np.array([[700], [-333], [700], [5]]))
    return dict(zip(UNITS, np.clip(np.round(rows) + ZERO_CODE, 0, 4095), strict=True))


def inrush_blocks(sampling):
    methods = ["least_squares", "difference"] + ["lowpass"] * (sampling.samples_per_cycle > 12)
    for method in methods:
        for reverse in (False, True):
            yield "dead_angle", {"x": "ia"}, {"method": method, "reverse_current": reverse}
    yield "dead_angle", {"x": "ia - ib"}, {"points": 3, "threshold": 0.35}
    name = "transformer_differential"
    yield name, {"i1": "ia"}, {"pickup": 2.0}
    yield name, {"i1": "ib"}, {"pickup": 2.0, "restraint": "none", "count": 1}
    yield name, {"i1": "ia"}, {"pickup": 2.0, "restraint": "dead_angle", "points": 3}
    windings = {"i1": "ia", "i2": "ic"}
    yield name, windings, {"pickup": 1.5, "slope": 1.2, "ratio": 0.05, "high_set": 6.0}
    gap = {"restraint": "dead_angle", "angle": 90.0, "method": "difference", "threshold": 0.3}
    yield name, windings, {"pickup": 1.5, "reverse_current": True, **gap}
    yield name, {"i1": "ib", "block": "{-1}.inrush + {-3}.inrush"}, {"pickup": 1.5}
    name, slopes = "dual_slope_differential", {"pickup": 1.5, "knee": 2.0, "second_slope": 1.7}
    yield name, windings, {**slopes, "ratio": 0.4, "high_set": 9.0, "count": 2, "points": 3}
    gentle = {"pickup": 1.0, "slope": 1.1, "knee": 3.5, "reverse_current": True}
    yield name, {**windings, "block": "{-1}.inrush"}, {**gentle, **gap}


def change_blocks(sampling):
    cycle = 1 / sampling.frequency
    for cycles in (1, 2):
        yield "superimposed", {"x": "ib - ic"}, {"cycles": cycles}
    yield "phase_selector", PHASES, {"pickup": 1.5, "hold": 4.5 * cycle}
    yield "phase_selector", PHASES, {"pickup": 2.0, "count": 1, "hold": 0.0, "ground_ratio": 0.6}
    yield "start_element", PHASES, {"pickup": 1.0}
    yield "start_element", PHASES, {"pickup": 3.0, "count": 2, "hold": cycle}
    yield (
        "open_phase_detector",
        {"x": "ib - ic", "armed": "{-1}.start"},
        {"pickup": 1.0, "count": 2},
    )
    yield "open_phase_detector", {"x": "ib - ic"}, {"pickup": 2.0}
    yield "wavelet_detector", {"x": "ua"}, {"pickup": 5.0, "hold": 0.01}
    yield "wavelet_detector", {"x": "ua"}, {"pickup": 8.0, "wavelet": "d4"}
    yield "wavelet_detector", {"x": "ia"}, {}
    yield "morphological_gradient", {"x": "ua"}, {"pickup": 30.0}
    yield "morphological_gradient", {"x": "ia"}, {"pickup": 5.0, "length": 8, "hold": 0.005}


def level_blocks(sampling):
    for phase in "abc":
        yield "fourier_full", {"x": f"i{phase}"}, {}
    yield "sequence", {"a": "{0}", "b": "{1}", "c": "{2}"}, {}
    sequences = {"positive": "{3}.positive", "negative": "{3}.negative"}
    yield "broken_conductor", sequences, {"delay": 0.05}
    yield "broken_conductor", sequences, {"ratio": 0.6, "delay": 0.0, "minimum": 2.0}
    rms = {"x": "{0}.rms"}
    yield "overcurrent", rms, {"pickup": 2.0}
    yield "overcurrent", rms, {"pickup": 3.0, "delay": 0.05, "reset_ratio": 0.6}
    yield "overcurrent", {"x": "ia"}, {"pickup": 200 * SCALES["ia"], "reset_ratio": 1.0}
    for curve, shape in CURVES.items():
        tms = max(0.04 / (shape.k / (4**shape.alpha - 1) + shape.c), 1e-3)
        common = {"pickup": 1.2, "curve": curve, "tms": tms}
        yield "overcurrent", rms, {**common, "delay": 0.03}
        own = {"reset_time": 0.0 if shape.reset_time else 0.2 / tms}
        yield "overcurrent", rms, {**common, "reset": "inverse", **own}
    extreme = {"pickup": 1e-3, "curve": "iec_inverse", "tms": 0.005, "reset": "inverse"}
    yield "overcurrent", {"x": "ia"}, {**extreme, "reset_time": 0.5}
    yield "overvoltage", {"x": "ua"}, {"pickup": 20.0, "delay": 0.002}


def zone_blocks(sampling):
    for signal in ("ua", "ia", "ia + ib + ic"):
        yield "fourier_full", {"x": signal}, {}
    yield "impedance", {"u": "{0}", "i": "{1}"}, {}
    yield "overcurrent", {"x": "{2}.rms"}, {"pickup": 2.0}
    measured = {"r": "{3}.r", "x": "{3}.x"}
    yield "distance", measured, {"reach": 5.0}
    wide = {"reach": 6.0, "angle": 60.0, "delay": 0.02, "count": 2}
    yield "distance", {**measured, "enable": "{4}.trip"}, {**wide, "resistance": 12.0}
    loop = {"u": "{0}", "i": "{1}"}
    yield "mho", loop, {"reach": 7.0}
    yield "mho", {**loop, "residual": "{2}", "enable": "{4}.trip"}, {**wide, "k0": 0.6 - 0.1j}


FAMILIES = [inrush_blocks, change_blocks, level_blocks, zone_blocks]


@functools.cache
def chain_of(family, sampling):
    """In an input, {n} is the family's block n, counted back from this one if negative."""
    chain = Chain(sampling, UNITS)
    for number, (algorithm, inputs, settings) in enumerate(family(sampling)):
        wired = dict(inputs)
        for index, block in enumerate(chain.blocks):
            for mark in (f"{{{index}}}", f"{{{index - number}}}"):
                wired = {key: text.replace(mark, block.name) for key, text in wired.items()}
        chain.add(f"{algorithm}{number}", ALGORITHMS[algorithm], wired, settings)
    return chain


def with_setting(block, key, value):
    return dataclasses.replace(block, settings={**block.settings, key: value})


def element_outputs(chain):
    for block in chain.blocks:
        if block.algorithm in ELEMENTS:
            for output in block.algorithm.outputs:
                yield block, output


def test_the_families_hold_every_element_and_move_every_setting():
    blocks = [b for family in FAMILIES for b in chain_of(family, Sampling(64, 50.0)).blocks]
    for algorithm in ELEMENTS:
        twins = [block for block in blocks if block.algorithm.evaluate is algorithm.evaluate]
        assert any(block.algorithm is algorithm for block in twins), algorithm.name
        fixed = [s.name for s in algorithm.settings if len({b.settings[s.name] for b in twins}) < 2]
        assert fixed == [], algorithm.name


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "sampling", SAMPLINGS, ids=lambda s: f"{s.samples_per_cycle}x{s.frequency:g}"
)
@pytest.mark.parametrize("family", FAMILIES)
def test_firmware_stays_in_range(family, sampling):
    for kind in ("fault", "noisy", "clipped", "ties", "zero", "constant"):
        cycles = EVENT_CYCLES * (len(EVENTS) + 1 if kind == "fault" else 3)
        codes = codes_of(kind, sampling).items()
        ends = {signal: row[-cycles * sampling.samples_per_cycle :] for signal, row in codes}
        assert_twins_agree(chain_of(family, sampling), ends, SCALES)


@pytest.mark.parametrize("kind", ["fault", "noisy"])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_ranges_leave_no_room_for_a_wrong_answer(family, kind):
    sampling = Sampling(32, 50.0)
    chain = copy.copy(chain_of(family, sampling))
    # A slope of a few whole codes is often exactly a fifth of another. That doubt is real.
    chain.blocks = [
        with_setting(block, "threshold", 0.2137) if "threshold" in block.settings else block
        for block in chain.blocks
    ]
    _, traces = run_twin(chain, codes_of(kind, sampling), SCALES)
    for block, output in element_outputs(chain):
        name = f"{block.name}.{output.name}"
        trace = traces[name]
        allowed = 0 if output.kind == "decision" else 2e-4 * np.abs(trace.value[64:]).max()
        assert np.mean(trace.bound <= allowed) > 0.995, name
        if output.name in ("trip", "start") and block.settings.get("pickup") != 0:
            assert set(trace.value) == {0, 1}, name


def test_the_firmware_names_all_ten_faults():
    sampling = Sampling(32, 50.0)
    chain = chain_of(change_blocks, sampling)
    outputs, _ = run_twin(chain, codes_of("noisy", sampling), SCALES)
    labels = chain.outputs["phase_selector2.fault"].output.labels
    named = [labels[int(n)] for n in outputs["phase_selector2.fault"][6 * 32 :: EVENT_CYCLES * 32]]
    assert named[1:10] == ["BC", "ABC", "ABG", "CG", "CA", "BCG", "BG", "AB", "CAG"]


def test_a_slow_inverse_curve_keeps_time_in_float32():
    """Each sample adds under a millionth, of which plain float32 addition would lose a part."""
    sampling = Sampling(96, 60.0)
    chain = Chain(sampling, {"ia": "A"})
    settings = {"pickup": 5.0, "curve": "iec_long_time_inverse", "tms": 2.0}
    chain.add("oc", ALGORITHMS["overcurrent"], {"x": "ia"}, settings)
    codes = {"ia": np.full(10 * int(sampling.rate), ZERO_CODE + 1000)}
    outputs, _ = run_twin(chain, codes, 0.01)
    assert outputs["oc.progress"][-1] == pytest.approx(10 / (2 * 120), rel=1e-6)


@pytest.mark.parametrize(
    ("algorithm", "inputs", "key", "value"),
    [
        ("overcurrent", {"x": "ia"}, "delay", 1e9),
        ("overcurrent", {"x": "ia"}, "delay", -1.0),
        ("overcurrent", {"x": "ia"}, "pickup", 0.0),
        ("overcurrent", {"x": "ia"}, "tms", 0.0),
        ("start_element", PHASES, "count", 0),
        ("morphological_gradient", {"x": "ia"}, "length", 97),
        ("transformer_differential", {"i1": "ia"}, "pickup", 0.0),
    ],
)
def test_the_firmware_refuses_a_setting_that_slips_past_the_pc(algorithm, inputs, key, value):
    sampling = Sampling(32, 50.0)
    chain = Chain(sampling, UNITS)
    block = chain.add("block", ALGORITHMS[algorithm], inputs, {"pickup": 1.0})
    chain.blocks[0] = with_setting(block, key, value)
    with pytest.raises(BoardError):
        run_twin(chain, codes_of("zero", sampling))
