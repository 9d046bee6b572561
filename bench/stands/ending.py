"""How soon a capture can end: the codes so far show how late the waveform began, at the most.

A wire cannot show a level before it has been played. So when its peak so far passes some size,
the waveform has got at least to the point where it first has that size.
"""

import numpy as np
from numpy.typing import NDArray

from bench.planning.plan import Plan
from bench.planning.waveform import Waveform
from dut import Ending

_OVERSHOOT = 1.2  # of a filter, at a step
_LEAST_SHOWN = 0.5  # of a peak, by samples that fall beside it
_NOISE_PEAK = 6  # times its rms


def ending_of(waveform: Waveform, plan: Plan) -> Ending:
    """It gives no end for wires that differ from the waveform by more than the limits allow."""
    limits, wires = plan.limits, plan.wires.values()
    length = waveform.duration * (1 + 4 * limits.clock)
    middles = np.array([[wire.middle] for wire in wires])
    gain = _OVERSHOOT + limits.gain
    slack = limits.spike_size + _NOISE_PEAK * limits.noise
    slack += (limits.offset + 2 * limits.hum) / plan.volts_per_code
    slack += 2 * limits.crosstalk * max(wire.reach for wire in wires)

    def end(codes: NDArray[np.uint16], rate: float) -> float | None:
        played = np.maximum.accumulate(np.abs(waveform.codes), axis=1)
        seen = np.maximum.accumulate(np.abs(codes - middles), axis=1)
        too_large = seen[:, -1] > played[:, -1] * (1 + limits.gain) + slack
        if too_large.any() or codes.min() == 0 or codes.max() == 2**plan.adc_bits - 1:
            return None
        times = np.arange(seen.shape[1]) / rate
        delay = np.inf
        for peaks, sizes in zip(played, (seen - slack) / gain, strict=True):
            reached = np.searchsorted(peaks, sizes[sizes > 0]) - 1
            delay = np.min(times[sizes > 0] - reached / waveform.rate, initial=delay)
        if not 0 <= delay < limits.trigger_delay:
            return None
        # A pulse that is no part of the waveform gives a start that the rest does not follow.
        points = ((times - delay - 2 / rate) * waveform.rate).astype(int)
        due = played[:, np.clip(points, 0, played.shape[1] - 1)]
        return None if (seen < _LEAST_SHOWN * due - slack).any() else float(delay) + length

    return Ending(length, end)
