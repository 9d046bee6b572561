"""What the open-ended parts of results.json must look like, so that no reader trips on them.

A shape is a type, a tuple of shapes to choose from, a list of one shape for all its entries or
of one for each, or a dict of shapes. There, `...` stands for any other key, and a key that ends in
"!" must be present.
"""

import math
from itertools import cycle
from typing import Any

_NUMBERS = {...: float}
_WIRE = dict.fromkeys(("generator!", "channel!", "input!", "gain!", "offset!", "skew!"), float)
_CALIBRATION = {"date!": str, "board!": str, "generators!": [str], "wires!": [_WIRE]}
_FRONT_END = {"gain!": float, "offset!": float, "cutoff!": (float, None), "order!": float}
_BENCH: dict[Any, Any] = {
    **dict.fromkeys(("name", "rescored_from", "replayed_from"), str),
    "generators": [{"resource!": str, "identity!": str}],
    "board": {"name": str, "build_id": str, "adc_bits": float, "adc_reference": float},
    "warnings": [str],
    "relay": {...: str},
    "witness": {"name": str, "port": (str, None)},
    "calibration": (_CALIBRATION, None),
    "front_end": (_FRONT_END, None),
    "limits": _NUMBERS,
    "tolerances": _NUMBERS,
}
_REQUEST = {
    **{key: [str] for key in ("targets", "tags", "selection", "deselected")},
    **dict.fromkeys(("text", "bench", "expect_build"), str),
    **dict.fromkeys(("firmware", "baseline", "failed", "algorithms_from"), (str, None)),
    "no_skips": bool,
}
_TEXTS = {...: str}
_COVER = {"settings": _TEXTS, "instruments": [{"name!": str, ...: str}], ...: str}
_PLACE = [float, float]
_SHAPE = {
    **dict.fromkeys(("output!", "title!", "plane!"), str),
    "axes!": [[str, str], [str, str]],
    "line!": [_PLACE],
    "allowed": [float],
}
_POINT = {"shape!": int, "expectation!": str, "shots": [[float, float, float]]}
_SETUP = {
    **{key: {...: _TEXTS} for key in ("settings", "injected")},
    "units": _TEXTS,
    "inception": float,
    "duration": float,
    "notes": [str],
    "search": {"expectation!": str, "unit!": str},
    "shapes": [_SHAPE],
    "points": [_POINT | dict.fromkeys(("at", "low", "high"), _PLACE)],
}
RUN = {
    **{key: [str] for key in ("planned", "regressions", "changes", "left_out")},
    "bench": _BENCH | {"benches": {...: _BENCH}},
    "request": _REQUEST,
    "cover": _COVER,
    "software": {...: str},
    "scenarios": {...: str},
    "wall_seconds": float,
}
CASE = {
    **{key: [str] for key in ("tags", "warnings", "retries")},
    "parameters": {...: (str, float)},
    "signal_seconds": float,
    "played_seconds": float,
    "sample_rate": (float, None),
    "shots": [{"full_scale": _NUMBERS, "events": _NUMBERS, "value": float}],
    "setup": _SETUP,
}
COST = {"worst!": float, "mean!": float, "unit!": str}


def check_shape(value: Any, shape: Any, name: str) -> None:
    """Raises ValueError, with the name of the part that does not fit."""
    options = shape if isinstance(shape, tuple) else (shape,)
    for option in options:
        if _is_kind(value, option):
            break
    else:
        raise ValueError(f"'{name}' cannot be {value!r:.40}")
    if isinstance(option, list):
        if len(option) not in (1, len(value)):
            raise ValueError(f"'{name}' cannot be {value!r:.40}")
        for entry, inner in zip(value, cycle(option)):
            check_shape(entry, inner, name)
    elif isinstance(option, dict):
        for key in option:
            if key is not ... and key.endswith("!") and key[:-1] not in value:
                raise ValueError(f"'{name}' has no '{key[:-1]}'")
        for key, entry in value.items():
            if inner := option.get(key) or option.get(f"{key}!") or option.get(...):
                check_shape(entry, inner, f"{name}.{key}".lstrip("."))


def _is_kind(value: Any, shape: Any) -> bool:
    if shape is None:
        return value is None
    if shape is float:
        return isinstance(value, int | float) and math.isfinite(value)
    return isinstance(value, shape if isinstance(shape, type) else type(shape))
