"""Checks of settings that several estimators share."""

from reference.algorithm import BlockError, Caution, Sampling

LONGEST = 4096
"""The most samples that a setting may ask for."""

_LONGEST_IN_FIRMWARE = 384


def length_cautions(key: str, length: int) -> list[Caution]:
    if length <= _LONGEST_IN_FIRMWARE:
        return []
    reason = f"the firmware takes a {key} setting of at most {_LONGEST_IN_FIRMWARE}, not {length}"
    return [Caution(key, reason, unfit_for_firmware=True)]


def require_multiple(divisor: int, why: str, sampling: Sampling) -> list[Caution]:
    if sampling.samples_per_cycle % divisor:
        raise BlockError(
            None,
            f"{why}, so the samples a cycle must be a multiple of {divisor}, "
            f"not {sampling.samples_per_cycle}",
        )
    return []


def three_digits(value: float) -> str:
    """Without an exponent, as long as that is easier to read."""
    return f"{float(f'{value:.3g}'):.9g}"
