"""Distance zones: a quadrilateral on a measured impedance, and a mho circle on phasors."""

import cmath
import math

import numpy as np

from reference.algorithm import Algorithm, Input, Output, Sampling, Setting, Settings, Traces
from reference.elements.decisions import (
    SMALLEST_LEVEL,
    above,
    count_setting,
    level,
    permitted,
    smallest,
    time_setting,
    timed,
    timer_memory,
)
from reference.estimators.impedance import idle_compensation
from reference.estimators.parts.phasor import BarePhasor, Phasor
from reference.trace import ROUNDING, Bare, Trace
from reference.windows import bounded, finite_bound

# The directional sides leave the origin at these angles from the R axis.
_LOWER_SIDE = math.radians(-15)
_LEFT_SIDE = math.radians(115)

# The sine or cosine of a setting: the angle (up to π/2) is rounded three times, the result twice.
_TRIGONOMETRY_ERROR = 7 * ROUNDING

_ENABLE = Input("enable", "decision", optional=True)
_ZONE_SETTINGS = (
    Setting(
        "angle", "The line's impedance angle.", unit="deg", default=80.0, minimum=30, maximum=90
    ),
    time_setting("delay", "The zone's time, after the security count."),
    count_setting(
        "The security count: samples running inside the zone.",
        lambda sampling: max(sampling.samples_per_cycle // 4, 1),
    ),
)


def _zone(margin: Trace, inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    inside = permitted(above(margin, level(0)), inputs, "enable")
    return {"trip": timed(inside, settings["delay"], sampling, settings["count"]), "pickup": inside}


def _distance(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    r, x = inputs["r"], inputs["x"]
    if not isinstance(r, Bare):
        r_bound, x_bound = finite_bound(r), finite_bound(x)
        r_size, x_size = np.abs(r.value) + r_bound, np.abs(x.value) + x_bound

    def side(offset: float, per_r: float, per_x: float, error: float = 0.0) -> Trace:
        """The distance inside one straight side. `error` is that of its direction."""
        value = offset + per_r * r.value + per_x * x.value
        if isinstance(r, Bare):
            return Bare.of(value)
        rounding = 4 * ROUNDING * (offset + abs(per_r) * r_size + abs(per_x) * x_size)
        bound = abs(per_r) * r_bound + abs(per_x) * x_bound + rounding
        return bounded(value, bound + error * (offset + r_size + x_size) if error else bound)

    line = cmath.rect(1, math.radians(settings["angle"]))
    resistance = settings["resistance"] or settings["reach"]
    margin = smallest(
        side(settings["reach"], 0, -1),
        side(resistance * line.imag, -line.imag, line.real, _TRIGONOMETRY_ERROR),
        side(0, -math.sin(_LOWER_SIDE), math.cos(_LOWER_SIDE)),
        side(0, math.sin(_LEFT_SIDE), -math.cos(_LEFT_SIDE)),
    )
    return {**_zone(margin, inputs, settings, sampling), "margin": margin}


def _mho(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    torque = _torque(inputs, settings)
    return {**_zone(torque, inputs, settings, sampling), "torque": torque}


def _torque(inputs: Traces, settings: Settings) -> Trace:
    reach, k0 = settings["reach"], settings["k0"]
    u, i = Phasor.read(inputs, "u"), Phasor.read(inputs, "i")
    residual = Phasor.read(inputs, "residual") if "residual.re" in inputs else None
    current = i.value + k0 * residual.value if residual else i.value
    operating = current * cmath.rect(reach, math.radians(settings["angle"])) - u.value
    torque = (operating * u.value.conj()).real
    if isinstance(u, BarePhasor):
        return Bare.of(torque)

    u_size, i_size, i_bound = u.reach, i.reach, i.radius
    if residual:
        i_size = i_size + abs(k0) * residual.reach
        i_bound = i_bound + abs(k0) * residual.radius + 5 * ROUNDING * i_size
    # The reach is rounded twice, a complex product adds three roundings, and the difference one.
    relative = math.sqrt(2) * _TRIGONOMETRY_ERROR + 6 * ROUNDING
    operating_bound = reach * (i_bound + relative * i_size) + u.radius + ROUNDING * u_size
    size = np.abs(operating)
    bound = operating_bound * u_size + size * u.radius
    return bounded(torque, bound + 2 * ROUNDING * (size * u_size + bound))


def _memory(settings: Settings, sampling: Sampling) -> int:
    return int(settings["count"]) + timer_memory(settings["delay"], sampling)


DISTANCE = Algorithm(
    "distance",
    "A forward quadrilateral zone on a measured resistance and reactance.",
    (Input("r", unit="ohm"), Input("x", unit="ohm"), _ENABLE),
    (
        Setting("reach", "The reactive reach.", unit="ohm", minimum=SMALLEST_LEVEL),
        *_ZONE_SETTINGS,
        Setting(
            "resistance",
            "The resistive reach, right of the line; 0 makes it equal to reach.",
            unit="ohm",
            default=0.0,
            minimum=0,
        ),
    ),
    (Output("trip", "decision"), Output("pickup", "decision"), Output("margin", unit="ohm")),
    _distance,
    memory=_memory,
)

MHO = Algorithm(
    "mho",
    "A circular zone, decided by the phase of I·Zset − U against U.",
    (
        Input("u", "phasor", unit="V"),
        Input("i", "phasor", unit="A"),
        Input("residual", "phasor", optional=True, unit="A"),
        _ENABLE,
    ),
    (
        Setting(
            "reach", "The size of Zset: the circle's diameter.", unit="ohm", minimum=SMALLEST_LEVEL
        ),
        *_ZONE_SETTINGS,
        Setting("k0", "(Z0 − Z1)/(3·Z1), for a ground loop.", "complex", default=0j),
    ),
    (Output("trip", "decision"), Output("pickup", "decision"), Output("torque", unit="V^2")),
    _mho,
    memory=_memory,
    idle_keys=idle_compensation,
)
