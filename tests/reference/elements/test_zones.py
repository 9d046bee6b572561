import numpy as np
import pytest

from reference import ALGORITHMS, Chain, Sampling, Trace
from tests.reference.elements.helpers import angles, first, offset_fault, run


def polar(size, degrees):
    return size * np.exp(1j * np.radians(degrees))


def quadrilateral(impedances, **settings):
    z = np.array(impedances)
    return run("distance", 32, {"r": z.real, "x": z.imag}, unit="ohm", **settings)


def test_each_side_of_the_quadrilateral():
    along = polar(3, 70)
    inside = [1 + 7.99j, 4.99 + along, polar(2, -14), polar(2, 114)]
    outside = [1 + 8.01j, 5.01 + along, polar(2, -16), polar(2, 116), 0, -along, 1e9 + 1e9j]
    outputs = quadrilateral(inside + outside, reach=8.0, resistance=5.0, angle=70.0)
    assert list(outputs["pickup"]) == [1] * 4 + [0] * 7
    assert outputs["margin"][:2] == pytest.approx([0.01, 0.01 * np.sin(np.radians(70))])


def test_the_security_count_and_the_delay_both_restart_outside_the_zone():
    path = [1 + 4j] * 19 + [20.0] + [1 + 4j] * 30
    assert first(quadrilateral(path, reach=8.0, count=4, delay=0.01)["trip"]) == 20 + 3 + 16


def test_the_mho_is_the_circle_on_its_reach():
    rng = np.random.default_rng(3)
    z = rng.uniform(-10, 10, 2000) + 1j * rng.uniform(-10, 10, 2000)
    i, residual = (polar(rng.uniform(1, 9, 2000), rng.uniform(0, 360, 2000)) for _ in range(2))
    k0, centre = 0.7 - 0.2j, polar(4, 75)
    inputs = {"u": z * (i + k0 * residual), "i": i, "residual": residual}
    outputs = run("mho", 32, inputs, reach=8.0, angle=75.0, k0=k0, count=1)
    assert np.array_equal(outputs["trip"], np.abs(z - centre) < 4)


def test_a_zone_needs_its_enable():
    inputs = {"u": np.full(4, 4j), "i": np.full(4, 1 + 0j), "enable": np.array([0, 1, 2, 0])}
    assert list(run("mho", 32, inputs, reach=8.0, count=1)["trip"]) == [0, 1, 1, 0]


@pytest.mark.parametrize("cycle", [24, 32, 64])
@pytest.mark.parametrize("source_ratio", [0.2, 5, 30])
@pytest.mark.parametrize(("share", "trips"), [(0.95, True), (1.05, False)])
def test_the_reach_holds_to_5_percent_under_dc_offset(cycle, source_ratio, share, trips):
    """An unloaded line behind a source of the same angle, which divides the voltage."""
    reach = 0.8 + 8j
    chain = Chain(Sampling(cycle, 50.0), {"u": "V", "i": "A"})
    for name, algorithm, inputs, settings in [
        ("pu", "fourier_dc_compensated", {"x": "u"}, {}),
        ("pi", "fourier_dc_compensated", {"x": "i"}, {}),
        ("z", "impedance", {"u": "pu", "i": "pi"}, {}),
        ("lu", "lowpass_iir", {"x": "u"}, {"cutoff": 150.0}),
        ("li", "lowpass_iir", {"x": "i"}, {"cutoff": 150.0}),
        ("rl", "rl_differential", {"u": "lu.y", "i": "li.y"}, {}),
        ("by_fourier", "distance", {"r": "z.r", "x": "z.x"}, {"reach": reach.imag}),
        ("by_rl", "distance", {"r": "rl.r", "x": "rl.x"}, {"reach": reach.imag}),
        ("circle", "mho", {"u": "pu", "i": "pi"}, {"reach": abs(reach), "angle": 84.3}),
    ]:
        chain.add(name, ALGORITHMS[algorithm], inputs, settings)
    turned = angles(cycle, 7) - 4 * np.pi + 0.01
    for degrees in (0, 30, 60, 90, 135):
        source = polar(80, degrees)
        divider = np.where(turned < 0, 1, share / (share + source_ratio))
        u = (source * np.exp(1j * turned)).real * divider
        i = offset_fault(turned, source / (reach * (share + source_ratio)), 10)
        outputs = chain.evaluate({"u": Trace.exact(u), "i": Trace.exact(i)})
        for zone in ("by_fourier", "by_rl", "circle"):
            trip = outputs[f"{zone}.trip"].value
            assert trip.any() == trip[round(3.5 * cycle)] == trips, (zone, degrees)
