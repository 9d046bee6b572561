"""The models against the same circuits in ngspice. `pytest -s` prints each agreement."""

import os
import shutil
import subprocess

import numpy as np
import pytest

from scenarios.models import Order
from tests.scenarios.models.helpers import FAULT_TYPES, A, build, grid, wave

pytestmark = pytest.mark.slow

LIMIT = 0.01  # of the peak
OMEGA = 2 * np.pi * 50


@pytest.fixture
def simulate(tmp_path):
    if shutil.which("ngspice") is None:
        reason = "ngspice is not installed"
        pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)

    def run(lines, probes, times, step):
        control = f"tran {step} {times[-1] + step} {times[0] - 3 * step} {step} uic"
        netlist = [
            "circuit",
            *lines,
            ".options method=gear reltol=1e-4 abstol=1e-7 vntol=1e-4 rshunt=1e6",
            ".control",
            control,
        ]
        netlist += ["set numdgt=12", f"wrdata out.txt {' '.join(probes)}", "quit", ".endc", ".end"]
        (tmp_path / "in.cir").write_text("\n".join(netlist) + "\n")
        command = ["ngspice", "-b", "in.cir"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
        table = np.loadtxt(tmp_path / "out.txt")
        assert table[-1, 0] >= times[-1], "ngspice gave up early"
        return [np.interp(times, table[:, 0], column) for column in table[:, 1::2].T]

    return run


def assert_agrees(ours, theirs):
    error = np.abs(ours - theirs).max() / np.abs(theirs).max()
    print(f"{100 * error:.3f} % of the peak")
    assert error < LIMIT


def sine(peak_phasor, frequency=50):
    return f"SIN(0 {abs(peak_phasor)} {frequency} 0 0 {np.degrees(np.angle(peak_phasor)) + 90})"


def series(name, first, second, impedance):
    return [
        f"R{name} {first} m{name} {impedance.real}",
        f"L{name} m{name} {second} {impedance.imag / OMEGA}",
    ]


def four_wire(first, second, z1, z0):
    """Uncoupled phases and an earth return, where the model has a coupled matrix."""
    impedances = {"a": z1, "b": z1, "c": z1, "n": (z0 - z1) / 3}
    return [
        line
        for wire, z in impedances.items()
        for line in series(first + second + wire, first + wire, second + wire, z)
    ]


def short(kind, place, ohms, time):
    """Conductances that rise in 2 µs, from each faulted phase to a star point."""
    phases, star = kind.lower().removesuffix("g"), f"star{kind}"
    earthed = kind.endswith("G")
    each = 1e-3 if earthed else ohms / 2 if len(phases) == 2 else ohms
    return [
        f"V{star} c{star} 0 PWL(0 0 {time} 0 {time + 2e-6} 1)",
        f"R{star} {star} {place}n {ohms if earthed else 1e5}",
        *(f"B{kind}{p} {place}{p} {star} I=v({place}{p},{star})*v(c{star})/{each}" for p in phases),
    ]


def capacitors(place, xc, damping):
    farads = 1 / (2 * xc * OMEGA)
    return [
        line
        for p in "abc"
        for line in (
            f"C{place}{p} {place}{p} d{place}{p} {farads}",
            f"Rd{place}{p} d{place}{p} {place}n {damping / farads}",
        )
    ]


LOCAL, LINE, REMOTE = (1 + 6j, 2 + 9j), (1.5 + 10j, 7 + 32j), (1.2 + 8j, 3 + 14j)
LINE_KEYS = (
    "duration: 120 ms, voltage: 60 V, load: {rms: 1.5 A, angle: -25 deg},"
    "local: {r1: 1, x1: 6, r0: 2, x0: 9}, remote: {r1: 1.2, x1: 8, r0: 3, x0: 14},"
    "line: {r1: 1.5, x1: 10, r0: 7, x0: 32"
)
SETTLING = 0.2  # ngspice starts from rest


def poles(stimulus):
    """Conductances at both ends, each switched in 2 µs at the instants that the model chose."""
    circuit, lines = stimulus._circuit, ["Vfar en gn 0"]
    for (first, second), branches in {
        "jk": circuit.local_poles,
        "eg": circuit.remote_poles,
    }.items():
        for p, branch in zip("abc", branches, strict=True):
            points, was = "0 1", 1
            for stage in stimulus._stages:
                if (now := int(branch not in stage.opened)) != was:
                    time = SETTLING + stage.response.start
                    points, was = f"{points} {time} {was} {time + 2e-6} {now}", now
            ends, control = f"{first}{p} {second}{p}", f"pole{first}{p}"
            lines.append(f"V{control} {control} 0 PWL({points})")
            lines.append(f"B{control} {ends} I=v({ends.replace(' ', ',')})*v({control})*1e3")
    return lines


def check_line(simulate, keys, parts, shunt=0j, step=2e-5, orders=()):
    load = 1.5 * np.exp(-1j * np.radians(25))
    through = load - 60 * shunt
    far = 60 - LINE[0] * through
    emfs = {"s": 60 + LOCAL[0] * load, "r": far - REMOTE[0] * (through - far * shunt)}
    stimulus = build("line_fault", keys, orders=orders)
    lines = [*parts, "Vearth bn 0 0", "Vtie bn kn 0"]
    for number, p in enumerate("abc"):
        turn = np.sqrt(2) * A**-number
        lines += [f"V{end}{p} {end}{p} {end}n {sine(emf * turn)}" for end, emf in emfs.items()]
        lines.append(f"Vi{p} b{p} {'j' if orders else 'k'}{p} 0")
    lines += poles(stimulus) if orders else []
    lines += four_wire("s", "b", *LOCAL) + four_wire("g" if orders else "e", "r", *REMOTE)
    lines += four_wire("k", "f", *np.multiply(LINE, 0.6))
    lines += four_wire("f", "e", *np.multiply(LINE, 0.4))
    # Half a step off the switching instants, where a voltage has two values.
    times = grid(0.0, 0.12) + 0.5 / 25600
    probes = {f"i{p}": f"i(Vi{p})" for p in "abc"} | {f"u{p}": f"v(b{p})" for p in "abc"}
    theirs = simulate(lines, probes.values(), SETTLING + times, step)
    ours = stimulus.sample(list(probes), times)
    for name, expected in zip(probes, theirs, strict=True):
        assert_agrees(ours[name], expected)


@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_line_fault(simulate, kind):
    keys = f"{LINE_KEYS}}}, fault: {{type: {kind}, at: 25 ms, location: 60 %, resistance: 2}}"
    check_line(simulate, keys, short(kind, "f", 2.0, SETTLING + 0.025))


def test_evolving_fault(simulate):
    keys = (
        f"{LINE_KEYS}}}, fault: {{type: AG, at: 25 ms, location: 60 %, resistance: 2}},"
        "second_fault: {type: BG, at: 60 ms, location: 100 %, resistance: 1}"
    )
    parts = short("AG", "f", 2.0, SETTLING + 0.025) + short("BG", "e", 1.0, SETTLING + 0.06)
    check_line(simulate, keys, parts)


def test_ringing_line(simulate):
    keys = (
        f"{LINE_KEYS}, xc1: 400, xc0: 400, damping: 20 us}},"
        "fault: {type: AG, at: 20 ms, location: 60 %, resistance: 2}"
    )
    parts = short("AG", "f", 2.0, SETTLING + 0.02)
    parts += capacitors("k", 400, 20e-6) + capacitors("e", 400, 20e-6)
    check_line(simulate, keys, parts, shunt=1 / (800 * (20e-6 * OMEGA - 1j)), step=4e-6)


@pytest.mark.parametrize(
    ("angle", "residual", "knee", "resistance"),
    [(0, 0.6, 1.2, 0.01), (50, 0.9, 1.1, 0.03), (200, -0.4, 1.25, 0.1)],
)
def test_inrush(simulate, angle, residual, knee, resistance):
    lines = [
        f"V1 source 0 SIN(0 1 50 0 0 {angle})",
        f"R1 source core {resistance}",
        "Vi core iron 0",
        f"Bflux 0 flux I={OMEGA}*v(iron)",
        f"Cflux flux 0 1 ic={residual}",
        f"Biron iron 0 I=0.002*v(flux) + 3.998*(uramp(v(flux)-{knee}) - uramp(-v(flux)-{knee}))",
    ]
    times = grid(1e-4, 0.3)
    (theirs,) = simulate(lines, ["i(Vi)"], times, 2e-5)
    keys = f"at: 0, angle: {angle}, residual_flux: {residual}, knee: {knee}"
    ours = wave(build("inrush", f"{keys}, resistance: {resistance}"), "i1", times)
    assert_agrees(ours / np.sqrt(2), theirs)


@pytest.mark.parametrize(
    ("volts", "burden_x", "remanence"),
    [(400, 2, 0), (400, 2, 0.6), (400, 2, -0.6), (100, 0.01, 0), (40, 0.01, 0.5), (400, 2, 0.9)],
)
def test_current_transformer(simulate, volts, burden_x, remanence):
    omega = 2 * np.pi * 60
    tau, peak, saturation = 12 / omega, 50 * np.sqrt(2), np.sqrt(2) * volts / omega
    lines = [
        f"Bideal 0 core I={peak}*(exp(-time/{tau}) - cos({omega}*time))",
        f"Bflux 0 flux I=v(core)/{saturation}",
        f"Cflux flux 0 1 ic={remanence}",
        # The calculator's curve, but starting from zero at the remanence on that side.
        f"Biron core 0 I=10/0.34584*(uramp(uramp(v(flux))^22 - {max(remanence, 0) ** 22})"
        f" - uramp(uramp(-v(flux))^22 - {min(remanence, 0) ** 22}))",
        "Rburden core coil 4",
        f"Lburden coil meter {burden_x / omega}",
        "Vi meter 0 0",
    ]
    times = grid(1e-4, 0.15, 60)
    (theirs,) = simulate(lines, ["i(Vi)"], times, 2e-6)
    keys = (
        "states: [{duration: 50 ms},"  # the calculator has no current before the fault
        f"{{duration: 150 ms, ia: {{rms: 50, angle: 180, dc: {peak}, tau: {tau}}}}}],"
        f"ct: {{saturation_voltage: {volts}, burden_x: {burden_x}, remanence: {remanence}}}"
    )
    assert_agrees(wave(build("states", keys, frequency=60), "ia", 0.05 + times), theirs)


def test_a_pole_that_recloses_onto_the_fault_and_a_three_pole_trip(simulate):
    keys = (
        f"{LINE_KEYS}}}, fault: {{at: 10 ms, location: 60 %, resistance: 2, permanent: true}},"
        "breaker: {trip: {A: one, ABC: three}, time: 10 ms, dead_time: 25 ms}"
    )
    orders = (Order(0.02, "A"), *(Order(0.08, pole) for pole in "ABC"))
    assert "interrupt2" in build("line_fault", keys, orders=orders).events
    check_line(simulate, keys, short("AG", "f", 2, SETTLING + 0.01), orders=orders)
