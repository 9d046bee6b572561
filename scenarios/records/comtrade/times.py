"""Sample times from COMTRADE's declared rates and its time stamps, either of which may be wrong."""

from pathlib import Path

import numpy as np

from scenarios.parsing.errors import InputError
from scenarios.records.comtrade.config import Config
from scenarios.records.comtrade.data import Data
from scenarios.records.core.record import Samples

_WRAP = 2.0**32
_DISAGREEMENT = 0.005


def sample_times(path: Path, config: Config, data: Data) -> tuple[Samples, list[str]]:
    """The rates give the times, and the stamps the jumps in them. With no rate, the stamps do."""
    steps = np.diff(data.stamps)
    steps[(steps < -_WRAP / 2) & (steps > -_WRAP)] += _WRAP
    if not config.rates:
        wrong = ~(steps > 0)
        if wrong.any():
            reason = "the record declares no sample rate, and its time stamps do not rise"
            raise InputError(path, None, f"{reason} at sample {wrong.argmax() + 2}")
        return np.append(0.0, np.cumsum(steps)) / config.stamps_per_second, []
    times = _declared_times(config, len(data.stamps))
    declared = np.diff(times)
    warnings = []
    if (steps < 0).any():
        sample = (steps < 0).argmax() + 2
        warnings.append(f"the time stamps run backwards at sample {sample}, and are ignored")
    if warnings or not (steps > 0).any():
        skipped = np.diff(data.numbers) - 1
        jumps = skipped * declared if (skipped >= 0).all() else np.zeros_like(declared)
    else:
        jumps, warnings = _jumps(steps, declared, config.stamps_per_second)
    times += np.append(0.0, np.cumsum(jumps))
    if not (np.diff(times) > 0).all():
        raise InputError(path, None, "the time stamps and the sample rates give no rising times")
    return times, warnings


def _declared_times(config: Config, count: int) -> Samples:
    """The step before a sample is that of the sample's own rate."""
    times = np.zeros(count)
    known = 1
    for rate, last in (*config.rates[:-1], (config.rates[-1][0], count)):
        stop = max(min(last, count), known)
        times[known:stop] = times[known - 1] + np.arange(1, stop - known + 1) / rate
        known = stop
    return times


def _jumps(steps: Samples, declared: Samples, per_second: float) -> tuple[Samples, list[str]]:
    """How much longer than declared each step is, where that is more than rounding."""
    known = steps[np.isfinite(steps)]
    tick = float(np.gcd.reduce(np.minimum(known, 2.0**53).astype(np.int64))) / per_second
    # Stamps in whole milliseconds round a rate of 1200, but not one of 1000.
    ticks = declared / (tick or 1.0)
    rounding = 0.0 if np.ptp(known) == 0 or np.allclose(ticks, ticks.round()) else tick
    stamped = steps / per_second
    scale = float(np.nanmedian(stamped / declared))
    if abs(scale - 1) * np.median(declared) <= rounding or not scale:
        scale = 1.0
    excess = stamped / scale - declared
    jumped = (np.abs(excess) > 0.4 * declared + rounding / scale) & (steps > 0)
    steady = np.isfinite(steps) & ~jumped
    warnings = []
    if steady.any():
        by_stamps, by_rates = stamped[steady].sum(), declared[steady].sum()
        if abs(by_stamps - by_rates) > _DISAGREEMENT * by_rates + rounding:
            warnings.append(
                f"the time stamps run {by_stamps / by_rates:.4g} times as long as the declared "
                "sample rate gives; the rate is used"
            )
    return np.where(jumped, excess, 0.0), warnings
