"""The blocks to compare, from `ALGORITHM:KEY=VALUE,...` and the settings that they share."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from bench.tools.offline import inputs, options
from bench.tools.offline.meters import Meter, kind_of
from reference import ALGORITHMS, Algorithm, Sampling
from scenarios import InputError
from scenarios.parsing import Invalid, choose
from scenarios.records import Channel

_USUAL = (
    "two_point",
    "fourier_half",
    "fourier_full",
    "fourier_dc_compensated",
    "walsh",
    "least_squares",
    "recursive_least_squares",
)
_MOST_COMPARED = 32
_LONGEST_MEMORY = 2048
_BEFORE_A_KEY = re.compile(r",(?=[^,]*=)")


def choose_meters(
    written: Sequence[str],
    shared: Sequence[str],
    catalogue: Mapping[str, Algorithm],
    sampling: Sampling,
) -> list[Meter]:
    """With none written: the usual estimators and the user's own, as far as they can work."""
    if len(written) > _MOST_COMPARED:
        raise InputError("ALGORITHM", None, f"at most {_MOST_COMPARED} can be compared at once")
    own = [n for n, a in catalogue.items() if n not in ALGORITHMS and kind_of(a) == "estimator"]
    entries = [_entry(text, catalogue) for text in written or (*_USUAL, *own)]
    known = {setting.name: None for algorithm, _ in entries for setting in algorithm.settings}
    common = inputs.read_pairs("--set", shared, list(known), "setting")
    meters = {}
    for algorithm, settings in entries:
        taken = {s.name: common[s.name] for s in algorithm.settings if s.name in common}
        try:
            meter = _meter(algorithm, taken | settings, sampling)
        except InputError as error:
            if written or taken or error.line is not None:
                raise
            options.note(f"{algorithm.name} is left out: {error.reason}")
        else:
            meters[meter.label] = meter
    return list(meters.values())


def _entry(text: str, catalogue: Mapping[str, Algorithm]) -> tuple[Algorithm, dict[str, str]]:
    name, _, settings = text.partition(":")
    try:
        algorithm = catalogue[choose(name, catalogue, "algorithm")]
    except Invalid as error:
        raise InputError("ALGORITHM", None, error.reason) from None
    pairs = _BEFORE_A_KEY.split(settings) if settings.strip() else []
    known = [setting.name for setting in algorithm.settings]
    return algorithm, inputs.read_pairs(algorithm.name, pairs, known, "setting")


def _meter(algorithm: Algorithm, settings: Mapping[str, str], sampling: Sampling) -> Meter:
    pairs = ",".join(f"{key}={value}" for key, value in settings.items())
    label = f"{algorithm.name}:{pairs}" if pairs else algorithm.name
    signals = {
        spec.name: Channel(spec.name, spec.unit or "", np.empty(0))
        for spec in algorithm.inputs
        if not spec.optional
    }
    try:
        meter = Meter(label, inputs.algorithm_chain(algorithm, signals, settings, sampling))
    except InputError as error:
        if error.line is not None:  # a mistake in the user's own file
            raise
        raise InputError(label, None, error.reason) from None
    if meter.kind != "other" and meter.reach > _LONGEST_MEMORY:
        reason = f"it remembers {meter.reach} samples, and at most {_LONGEST_MEMORY} are measured"
        raise InputError(label, None, reason)
    return meter
