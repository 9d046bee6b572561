"""A broken conductor, seen as negative-sequence current in a line that still carries load."""

from reference.algorithm import (
    INPUT_UNIT,
    Algorithm,
    Input,
    Output,
    Sampling,
    Setting,
    Settings,
    Traces,
)
from reference.elements.decisions import (
    SMALLEST_LEVEL,
    above,
    level,
    magnitude,
    share_of,
    smallest,
    time_setting,
    timed,
    timer_memory,
)


def _evaluate(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    positive, negative = (
        magnitude(inputs[f"{name}.re"], inputs[f"{name}.im"]) for name in ("positive", "negative")
    )
    unbalance = share_of(negative, positive, settings["minimum"])
    picked = smallest(
        above(positive, level(settings["minimum"])), above(unbalance, level(settings["ratio"]))
    )
    trip = timed(picked, settings["delay"], sampling)
    return {"trip": trip, "pickup": picked, "unbalance": unbalance}


BROKEN_CONDUCTOR = Algorithm(
    "broken_conductor",
    "Trips on the ratio of negative to positive sequence current.",
    (Input("positive", "phasor"), Input("negative", "phasor")),
    (
        Setting("ratio", "Picks up above this I2/I1.", default=0.2, minimum=0.001, maximum=10),
        time_setting("delay", "The time from pickup to trip.", 0.1),
        Setting(
            "minimum",
            "The positive-sequence current below which the line counts as dead.",
            unit=INPUT_UNIT,
            default=0.05,
            minimum=SMALLEST_LEVEL,
        ),
    ),
    (Output("trip", "decision"), Output("pickup", "decision"), Output("unbalance", unit="")),
    _evaluate,
    memory=lambda settings, sampling: 1 + timer_memory(settings["delay"], sampling),
)
