"""Has a failure become worse, or a limit looser?"""

import math
import re

from reports.analysis.drift import Side
from reports.results.record import Check
from reports.results.wording import quantity

_FIGURE = re.compile(
    r"(?<![\w.])([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?(?:([nuµmkM])(?:s|A|V|ohm)\b)?"
)
_PREFIXES = {"n": 1e-9, "u": 1e-6, "µ": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6}
# By the last of these words before a figure: the way in which it moves to let more pass.
_LOOSER = {
    **dict.fromkeys(("within", "most", "before", "below", "and", "from"), 1),
    **dict.fromkeys(("between", "after", "above", "to", "until", "least", "for"), -1),
    **dict.fromkeys(("hold", "holds"), -1),
    **dict.fromkeys(("of", "at", "since", "overshoots", "undershoots"), 0),
}
_SAMPLES_OF_NOISE = 2
_SHARE_OF_LIMIT = 0.25
_GROWTH_ON_THE_SAME_CODES = 0.05


def worsening(old: Check, new: Check, before: Side, after: Side) -> str:
    """For a check that failed in both runs: how it went further past its limit, if it did."""
    if old.value is None:
        return ""
    if new.value is None:
        return f"it was {quantity(old.value, old.unit)}, and now {new.message.partition(';')[0]}"
    if old.unit != new.unit or old.limit is None or new.limit is None:
        return ""
    # After an edit both are held against today's limit, or a tighter one would read as worse.
    limit = old.limit if old.expectation == new.expectation else new.limit
    was, now = (abs(old.value), abs(new.value)) if new.layer == "analog" else (old.value, new.value)
    noise = _noise(old, new, before, after)
    if abs(now - new.limit) - abs(was - limit) <= noise:
        return ""
    figures = (quantity(each, new.unit) for each in (old.value, new.value, new.limit, noise))
    return "it went from {} to {} (limit {}; noise: up to {})".format(*figures)


def _noise(old: Check, new: Check, before: Side, after: Side) -> float:
    """How far a failure may move and not be worse.

    A time has a sample and a half, and each run's distance of `reference` from `nominal`. A level
    has those distances, or a share of its limit where they are unknown, and the bench's gain limit.
    A search has both last brackets and the gain limit. A lower layer has its limit and its size.
    """
    size, limit = abs(old.value or 0), abs(old.limit or 0)
    noise = 2 * ((old.uncertainty or 0) + (new.uncertainty or 0))
    noise = max(noise, 1.5 * max(old.resolution or 0, new.resolution or 0))
    noise += _SAMPLES_OF_NOISE * (new.unit == "samples")
    if new.layer != "protection":
        # The worst error of a faulty firmware is one draw, unless both runs saw the same codes.
        seeded = before.run.virtual and after.run.virtual and before.run.seed == after.run.seed
        same = seeded and "tolerances" in after.run.bench and before.case.id == after.case.id
        if same:
            return noise + limit + size * _GROWTH_ON_THE_SAME_CODES
        block, _, part = new.name.rpartition(".")
        if part in ("re", "im"):  # how an error is shared between them depends on the first sample
            parts = (before.firmware_check(f"{block}.{each}") for each in ("re", "im"))
            size = 2 * math.hypot(*(check.value or 0 for check in parts if check))
        return noise + limit + size
    draws = [
        abs(check.reference - check.nominal)
        for check in (old, new)
        if check.reference is not None and check.nominal is not None
    ]
    if new.unit == "s" and new.uncertainty is not None:
        return noise + sum(draws)
    noise += size * max(side.limits.get("gain", 0) for side in (before, after))
    unknown = len(draws) < 2 and new.uncertainty is None
    return noise + (_SHARE_OF_LIMIT * limit if unknown else sum(draws))


def is_looser(old: Check, new: Check) -> bool:
    """For an expectation whose figures were edited: whether it now passes what it would not have.

    A target that was moved counts if it was moved towards what the relay does."""
    for (way, was), (_, now) in zip(_figures(old), _figures(new), strict=False):
        if way * (now - was) > 0:
            return True
        if not way and now != was and (new.margin or 0) > (old.margin or 0):
            return True
    return (old.verdict, new.verdict) == ("fail", "pass")


def _figures(check: Check) -> list[tuple[int, float]]:
    text, figures = check.expectation.removeprefix(check.name), []
    for match in _FIGURE.finditer(text):
        words = reversed(re.findall("[a-z]+", text[: match.start()]))
        way = next((_LOOSER[word] for word in words if word in _LOOSER), 0)
        figures.append((way, float(match[1]) * _PREFIXES.get(match[2], 1)))
    return figures
