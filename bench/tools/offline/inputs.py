"""A record's channels as the signals of one algorithm, or of a scenario's blocks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reference import (
    ALGORITHMS,
    INPUT_UNIT,
    Algorithm,
    Chain,
    Input,
    Node,
    Output,
    Sampling,
    parse_sum,
)
from scenarios import Case, InputError
from scenarios.cases import add_block
from scenarios.models import RecordSignal, RecordStimulus
from scenarios.parsing import Invalid, Quantity, choose, quoted
from scenarios.records import Channel, Record, Side, as_signal, base_unit, unit_problem

MAIN_BLOCK = "main"
_NUMBERED = "channel_number_"


def read_pairs(
    option: str, written: Sequence[str], known: Sequence[str], what: str
) -> dict[str, str]:
    """The KEY=VALUE pairs of one option, with the keys spelt as in `known`."""
    pairs: dict[str, str] = {}
    for text in written:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (equals and value):
            example = f"{known[0] if known else 'KEY'}=..."
            raise InputError(option, None, f"{quoted(text)} must read like {example}")
        try:
            key = choose(key, known, what)
        except Invalid as error:
            raise InputError(option, None, error.reason) from None
        if key in pairs:
            raise InputError(option, None, f"'{key}' is given twice")
        pairs[key] = value
    return pairs


def algorithm_signals(
    record: Record, algorithm: Algorithm, inputs: Mapping[str, str], side: Side | None
) -> dict[str, Channel]:
    """A signal for each connected input, under the input's name."""
    signals = {}
    for spec in algorithm.inputs:
        if spec.name in inputs:
            signal = _signal(record, inputs[spec.name], None if spec.kind == "decision" else side)
            if spec.kind == "decision" and not np.isin(signal.values, (0, 1)).all():
                reason = f"input '{spec.name}' needs a status channel, of 0 and 1"
                raise InputError("--input", None, reason)
            signals[spec.name] = replace(signal, unit=_agreed_unit(signal, spec.name, spec.unit))
        elif not spec.optional:
            reason = f"{algorithm.name} needs --input {spec.name}=CHANNEL"
            names = ", ".join(quoted(channel.name) for channel in record.channels[:30])
            raise InputError(record.files[0], None, f"{reason}; the channels are: {names}")
    return signals


def algorithm_chain(
    algorithm: Algorithm,
    signals: Mapping[str, Channel],
    settings: Mapping[str, str],
    sampling: Sampling,
) -> Chain:
    """The algorithm as MAIN_BLOCK, with a full-cycle Fourier filter before each phasor input."""
    unstated = _unit_of_settings(algorithm, settings)
    for name, signal in signals.items():
        _agreed_unit(signal, name, None if signal.unit else unstated)
    chain = Chain(sampling, {name: signal.unit or unstated for name, signal in signals.items()})
    try:
        sources = {s.name: _feed(chain, s) for s in algorithm.inputs if s.name in signals}
        written = {"algorithm": algorithm.name, **sources, **settings}
        add_block(chain, MAIN_BLOCK, written, {algorithm.name: algorithm})
    except Invalid as error:
        key = str(error.keys[0]) if error.keys else ""
        place = f"{'--input' if key in signals else '--set'} {key}" if key else algorithm.name
        raise InputError(place, None, error.reason) from None
    return chain


def scenario_signals(
    record: Record, case: Case, inputs: Mapping[str, str], side: Side | None
) -> dict[str, Channel]:
    """Each signal is from `inputs`, or as the scenario's own record has it, or by its name."""
    own = case.stimulus.source if isinstance(case.stimulus, RecordStimulus) else None
    signals = {}
    for name in case.chain.used_signals:
        if name in inputs:
            signal = _signal(record, inputs[name], side)
        else:
            entry = own.signals[name] if own else RecordSignal(channel=name)
            try:
                channel = record.channel(entry.channel)
                signal = as_signal(
                    channel, side or (own.side if own else None), entry.unit, entry.scale
                )
                if not entry.unit_problem(channel):
                    signal = replace(
                        signal, unit=signal.unit if base_unit(signal.unit) else "", doubt=""
                    )
            except ValueError as error:
                reason = f"the scenario needs --input {name}=CHANNEL, as {error}"
                raise InputError(record.files[0], None, reason) from None
        unit = _agreed_unit(signal, name, case.chain.signals[name].unit)
        signals[name] = replace(signal, unit=unit)
    return signals


def _signal(record: Record, text: str, side: Side | None) -> Channel:
    """A channel, or a weighted sum of channels such as `ib - ic` or `#2 - #3`."""
    try:
        try:
            channel = record.channel(text)
        except ValueError:
            if not _is_sum(record, text):
                raise
            return _sum(record, text, side)
        return as_signal(channel, side)
    except ValueError as error:
        raise InputError(record.files[0], None, str(error)) from None


def _is_sum(record: Record, text: str) -> bool:
    """Names such as `F2-IB` have hyphens of their own, so a bare one must stand between names."""
    names = {channel.name.casefold() for channel in record.channels}
    if all(part in names for part in re.split("[-−]", text.casefold())):
        return True
    return re.search(r"\s[-+−]\s|^[-−]|[*+]|[-−]#|/\s*\d", text) is not None


def _sum(record: Record, text: str, side: Side | None) -> Channel:
    parts = [
        as_signal(record.channel(term.source.replace(_NUMBERED, "#")), side, scale=term.weight)
        for term in parse_sum(text.replace("#", _NUMBERED))
    ]
    units = sorted({part.unit for part in parts if part.unit})
    if len(units) > 1:
        raise ValueError(f"cannot add {' and '.join(units)}")
    values = np.sum([part.values for part in parts], axis=0)
    skew, doubt = float(np.mean([p.skew for p in parts])), max(p.doubt for p in parts)
    return Channel(text, "".join(units), values, skew=skew, doubt=doubt)


def _agreed_unit(signal: Channel, name: str, needed: str | None) -> str:
    if {signal.unit, needed} == {"A", "V"}:
        reason = f"'{name}' must be in {needed}, but {quoted(signal.name)} is in {signal.unit}"
        raise InputError("--input", None, reason)
    if needed in ("A", "V") and (problem := unit_problem(signal)):
        raise InputError("--input", None, f"{problem}; say what it is in with --unit")
    return needed or signal.unit


def _unit_of_settings(algorithm: Algorithm, settings: Mapping[str, str]) -> str:
    """A channel that states no unit takes that of a setting such as `pickup=4A`."""
    for setting in algorithm.settings:
        if setting.unit == INPUT_UNIT and setting.name in settings:
            try:
                return (Quantity.parse(settings[setting.name]).unit or "").strip("%")
            except Invalid as error:
                raise InputError(f"--set {setting.name}", None, error.reason) from None
    return ""


def _feed(chain: Chain, spec: Input) -> str:
    if spec.kind == "decision":
        chain.signals[spec.name] = Node(Output(spec.name, "decision"), "")
    if spec.kind != "phasor":
        return spec.name
    fourier = {"algorithm": "fourier_full", "x": spec.name}
    return add_block(chain, f"{spec.name}_phasor", fourier, ALGORITHMS).name
