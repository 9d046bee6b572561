"""Tells a sample from a log line and from a damaged sample, by the shape of the samples so far."""

import re
from functools import lru_cache

from dut.text.tokens import SLOT

_WORD = rf"(?<![\w.{SLOT}])[^\W\d][\w.]*+"
_ANY_WORD = re.compile(rf"{_WORD}[:=]?| ")
# A state, such as OK, is the value of a name, a field of its own after the first, or the last word.
_STATE_WORD = re.compile(
    rf"""(?:(?<=[:=])|(?<=[:=]["'])){_WORD}(?![:=]| {SLOT})"""
    rf"""|(?:(?<=[,;|])|(?<=,["'])){_WORD}(?=["']?[,;|)\]])"""
    rf"|{_WORD}$"
)
_LETTER = re.compile(r"[^\W\d_]")
_NOT_TEXT = re.compile(r"[\0\x02-\x1f\x7f\ufffd]")
_BOOT = re.compile(r"^rst:|rst cause:|Guru Meditation|^\*+Booting |soft reboot")


@lru_cache(maxsize=256)
def in_any_state(shape: str) -> str:
    """What a sample's shape keeps when only a state word changes."""
    lead, _, rest = shape.partition(SLOT)
    if SLOT not in rest and not _LETTER.search(lead):
        return shape  # "2048 mV" is too like "3 retries"
    return _STATE_WORD.sub("*", shape)


@lru_cache(maxsize=256)
def without_words(shape: str) -> str:
    """The numbers with their punctuation, and whatever touches them."""
    return _ANY_WORD.sub("", shape).replace('"', "").replace(",,", ",").strip(",")


def tells_of_a_restart(shape: str) -> bool:
    return bool(_BOOT.search(shape))


def may_be_a_sample(shape: str, sample: str) -> bool:
    """Whether a line of another shape than the `sample` could be one that came to harm.

    Harm leaves a head and a tail of the sample. It is a log line only if text of its own stands
    between them, in place of a part of the sample that matters.
    """
    if _NOT_TEXT.search(shape):
        return True
    head = _agreeing(shape, sample)
    tail = _agreeing(shape[head:][::-1], sample[head:][::-1])
    own, missing = shape[head : len(shape) - tail], sample[head : len(sample) - tail]
    if any(own.lower() in word for word in ("true", "false")):
        return True  # a piece of a value, or nothing of its own
    if len(_LETTER.findall(own)) < 2:
        return SLOT in shape or any(map(str.isdigit, shape))
    if sample.count(SLOT) > 1:
        return missing == SLOT or SLOT not in missing or sample[:head].count(SLOT) > 1
    if sample.startswith(SLOT):
        return head > 0
    return missing == SLOT or SLOT in sample[:head] or not missing


def _agreeing(first: str, second: str) -> int:
    """How many characters they begin with alike."""
    pairs = list(zip(first, second, strict=False))
    return next((at for at, (a, b) in enumerate(pairs) if a != b), len(pairs))
