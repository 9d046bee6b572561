"""Where the times of a capture, or of the PC's clock, lie in scenario time."""

from dataclasses import dataclass

import numpy as np

from bench.planning.plan import Plan
from bench.planning.waveform import Waveform
from bench.scoring.alignment import SIGMAS, Alignment, align
from dut import Capture, Observation, Timed
from scenarios import Case
from scenarios.parsing import fold

NOT_FOUND = "the witness did not see the waveform, so nothing can be timed; check its wires"


@dataclass(frozen=True)
class Clock:
    """Its time t is the scenario's `origin` + `pace` * t, to within `doubt`.

    An edge of the waveform itself may lie `blur` from its place.
    """

    origin: float
    pace: float
    blur: float
    doubt: float = 0.0

    @classmethod
    def of_capture(cls, alignment: Alignment, sample_rate: float, waveform: Waveform) -> "Clock":
        # However vague the clock, an edge is seen between two samples. Without that bound a long
        # flat waveform would excuse an early trip, and empty the ends of its windows.
        vague = min(SIGMAS * alignment.time_uncertainty, 1 / sample_rate)
        first, second = alignment.times[:2]
        return cls(float(first), float(second - first) * sample_rate, 1 / waveform.rate + vague)

    @classmethod
    def of_pc(cls, fired_by: float, waveform: Waveform, plan: Plan) -> "Clock":
        """With nothing to show the waveform, it began at some time before the trigger's limit."""
        half = max(plan.limits.trigger_delay, fired_by) / 2
        drift = plan.limits.clock * waveform.duration
        return cls(waveform.start - half, 1.0, 1 / waveform.rate, half + drift)

    def place(self, timed: Timed) -> Timed:
        return Timed(self.origin + self.pace * timed.times, timed.values, timed.doubt + self.doubt)


def witness_clock(witness: Capture, waveform: Waveform, plan: Plan) -> Clock | None:
    """Of a witness beside a relay that sends its own samples. None if it missed the waveform."""
    alignment = align(witness.codes.astype(np.float64), witness.sample_rate, waveform, plan)
    return Clock.of_capture(alignment, witness.sample_rate, waveform) if alignment else None


def place_outputs(
    case: Case, plan: Plan, waveform: Waveform, seen: Observation, alignment: Alignment | None
) -> tuple[Clock, dict[str, Timed]] | None:
    """The clock of the samples that show the wires, and each declared output in scenario time."""
    capture = seen.capture(plan.seen_by)
    if capture is None:
        clock = Clock.of_pc(seen.fired_by, waveform, plan)
    elif alignment:
        clock = Clock.of_capture(alignment, capture.sample_rate, waveform)
    else:
        return None
    beside = seen.witness if plan.seen_by == "relay" else None
    others = witness_clock(beside, waveform, plan) if beside else clock
    if others is None:
        return None
    timed, outputs = {**seen.readings, **seen.edges}, {}
    for name in case.nodes:
        if capture and (column := capture.outputs.get(name)):
            outputs[name] = clock.place(Timed(column.index / capture.sample_rate, column.value))
        else:
            outputs[name] = others.place(timed[fold(name)])
    return clock, outputs
