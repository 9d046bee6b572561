"""An input that may be at a harmful voltage, after which nothing more is played."""

import numpy as np
from numpy.typing import NDArray

from bench.stands.stand import Shot
from dut import Capture

_PINNED = 0.98  # of the ADC's range
_MOSTLY = 0.8  # of the time that a doubled waveform is at the top
_GLITCH = 0.02  # of a capture
_TRUE_WITHIN = 0.02  # of the ADC's range


def overdriven(shot: Shot, capture: Capture | None) -> str:
    """The ADC cannot see past its range, so an input pinned at the top may be at any voltage."""
    if capture is None or not capture.codes.size:
        return ""
    rows = {w.adc_input: row for row, w in enumerate(shot.plan.wires.values()) if w.span[1] == 1}
    for channel, codes in zip(shot.setup.channels, capture.codes, strict=True):
        pinned = np.mean(codes > _PINNED * 2**shot.plan.adc_bits)
        row = rows.get(channel.adc_input)
        if row is None or pinned <= _GLITCH or pinned <= _harmless_share(shot, row):
            continue
        if not _has_stuck_top_bit(shot, row, codes, capture.sample_rate):
            return (
                f"not played, to spare the board: input {channel.adc_input + 1} stood at the top"
                " of the ADC's range, as it does when its voltage is doubled. Run relaybench doctor"
            )
    return ""


def _harmless_share(shot: Shot, row: int) -> float:
    """Of a capture, at the top. Too much gain takes only the peaks there, doubling far more, and
    a waveform that fills the range may be there by right."""
    middle = list(shot.plan.wires.values())[row].middle
    meant = (middle + shot.waveform.codes[row]) / 2**shot.plan.adc_bits
    by_right, doubled = np.mean(meant > _PINNED - _TRUE_WITHIN), np.mean(2 * meant > _PINNED)
    return max(float(by_right), min(0.5, _MOSTLY * float(doubled)))


def _has_stuck_top_bit(shot: Shot, row: int, codes: NDArray[np.uint16], rate: float) -> bool:
    """That too reads the middle of the range as its top. But the other bits then show each
    level of the marker at its true size, as those of an overdriven input cannot."""
    waveform, half = shot.waveform, 2 ** (shot.plan.adc_bits - 1)
    marker = waveform.codes[row, waveform.marker :]
    meant = marker[np.arange(0, len(marker) - 1, waveform.rate / rate).astype(np.int64)]
    level = 1 + np.flatnonzero(np.abs(meant[2:] - meant[:-2]) < 1)
    places = len(codes) - len(meant)
    if codes.min() < half or places < 1 or meant[level].max(initial=0) < half / 4:
        return False
    middle, shown = list(shot.plan.wires.values())[row].middle, np.ones(places, dtype=bool)
    for sample in level:
        error = codes[sample : sample + places] - (middle + meant[sample])
        shown &= np.abs((error + half / 2) % half - half / 2) < 2 * half * _TRUE_WITHIN
    return bool(shown.any())
