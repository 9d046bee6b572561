"""Whether a catalogue entry is well formed."""

import re
from collections.abc import Iterator, Sequence
from typing import get_args, get_type_hints

from reference.algorithm import Algorithm, Input, Output, Setting
from reference.chain import checked_setting

_WORD = r"[A-Za-z_]\w{0,62}"
_NAME = re.compile(_WORD, re.ASCII)
_OUTPUT_NAME = re.compile(rf"({_WORD}\.)?{_WORD}", re.ASCII)
_NAME_RULE = "must be up to 63 ASCII letters, digits and underscores"


def entry_problem(algorithm: Algorithm) -> str:
    """The first thing that is wrong with it, or nothing."""
    return next(_field_problems(algorithm), "") or next(_member_problems(algorithm), "")


def _field_problems(algorithm: Algorithm) -> Iterator[str]:
    if not (isinstance(algorithm.name, str) and _NAME.fullmatch(algorithm.name)):
        yield f"the name {_NAME_RULE}"
    if not isinstance(algorithm.summary, str):
        yield "summary must be text"
    for field, member in (("inputs", Input), ("settings", Setting), ("outputs", Output)):
        members = getattr(algorithm, field)
        if not (isinstance(members, list | tuple) and all(isinstance(m, member) for m in members)):
            yield f"{field} must be a list of reference.{member.__name__}"
    for field in ("evaluate", "window", "memory", "check", "multiplications"):
        function = getattr(algorithm, field)
        if not (callable(function) or (function is None and field == "multiplications")):
            first = "inputs, " * (field == "evaluate")
            yield f"{field} must be a function of ({first}settings, sampling)"
    for field in ("idle_outputs", "idle_keys"):
        if not callable(getattr(algorithm, field)):
            yield f"{field} must be a function of (settings, wired)"


def _member_problems(algorithm: Algorithm) -> Iterator[str]:
    keys: list[Input | Setting] = [*algorithm.inputs, *algorithm.settings]
    members: list[Input | Setting | Output] = [*keys, *algorithm.outputs]
    for member in members:
        what = f"{type(member).__name__.lower()} {member.name!r}"
        pattern = _OUTPUT_NAME if isinstance(member, Output) else _NAME
        if not (isinstance(member.name, str) and pattern.fullmatch(member.name)):
            yield f"the name of {what} {_NAME_RULE}"
        kinds = get_args(get_type_hints(type(member))["kind"])
        if member.kind not in kinds:
            yield f"the kind of {what} must be one of {', '.join(kinds)}, not {member.kind!r}"
        if not (
            isinstance(member.unit, str) or (member.unit is None and isinstance(member, Input))
        ):
            yield f"the unit of {what} must be text, such as 'A'"
    yield from _repeats(["algorithm", *(key.name for key in keys)], "a key of the block")
    yield from _repeats([output.name for output in algorithm.outputs], "an output")
    if all(spec.optional for spec in algorithm.inputs):
        yield "it needs an input that is not optional"
    if not algorithm.outputs:
        yield "it needs an output"
    for setting in algorithm.settings:
        yield from _setting_problems(setting)
    names = [output.name for output in algorithm.outputs]
    for output in algorithm.outputs:
        prefix, dot, part = output.name.rpartition(".")
        if part == "re" and f"{prefix}{dot}im" not in names:
            yield f"output '{output.name}' makes a phasor, which also needs '{prefix}{dot}im'"
        if not (_are_words(output.labels) and len(output.labels) > 1):
            yield f"the labels of output '{output.name}' must be a list of two or more words"


def _setting_problems(setting: Setting) -> Iterator[str]:
    what = f"setting '{setting.name}'"
    if not isinstance(setting.summary, str):
        yield f"the summary of {what}, its second argument, must be text"
    if not _are_words(setting.choices) or (setting.kind == "choice") != bool(setting.choices):
        yield f"{what} needs both kind='choice' and a list of words as choices, or neither"
    if not all(isinstance(limit, int | float) for limit in (setting.minimum, setting.maximum)):
        yield f"the minimum and maximum of {what} must be numbers"
    if setting.name == "harmonic" and setting.kind != "integer":
        yield f"{what} gives a phasor's order, so its kind must be 'integer'"
    if setting.default is not None and not callable(setting.default):
        try:
            checked_setting(setting, setting.default)
        except ValueError as error:
            yield f"the default of {what} is wrong: {error}"


def _are_words(words: object) -> bool:
    return isinstance(words, list | tuple) and all(isinstance(word, str) for word in words)


def _repeats(names: Sequence[str], what: str) -> Iterator[str]:
    for index, name in enumerate(names):
        if name.casefold() in map(str.casefold, names[:index]):
            yield f"'{name}' is already {what}"
