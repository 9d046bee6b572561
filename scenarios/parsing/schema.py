"""The base of every part of a YAML file, and pydantic's findings in plain words."""

import difflib
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from scenarios.parsing.errors import Invalid, choose, fold, quoted
from scenarios.parsing.units import parse_text

S = TypeVar("S", bound="Section")

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


class Section(BaseModel):
    """Frozen. Keys, and the words of a Literal field, may be in any letter case.

    An unknown key is an error that suggests the nearest, unless a subclass sets extra="allow".
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, raw: Any) -> Any:
        if not isinstance(raw, dict):
            return raw
        words = _words_by_key(cls)
        matched = match_keys(raw, words, keep_others=cls.model_config["extra"] == "allow")
        for key, value in matched.items():
            if words.get(key) and isinstance(value, str):
                matched[key] = choose(value, words[key], key, key)
        return matched


def match_keys(
    raw: Mapping[str, Any], known: Iterable[str], keep_others: bool = False, what: str = "key"
) -> dict[str, Any]:
    """`raw` with its keys spelt as in `known`. Raises Invalid for an unknown or repeated one."""
    names = list(known)
    matched: dict[str, Any] = {}
    for key, value in raw.items():
        name = key if key in names else find_key(key, names)
        if name is None:
            name = key if keep_others else choose(str(key), names, what, key)
        if name in matched:
            raise Invalid(f"{quoted(key)} repeats the {what} '{name}'", key)
        matched[name] = value
    return matched


def find_key(key: object, known: Collection[str]) -> str | None:
    """The entry of `known` that is `key`, or else that differs from it only in letter case."""
    text = str(key)
    if text in known:
        return text
    folded = fold(text)
    return next((name for name in known if name.casefold() == folded), None)


def required_key(raw: Mapping[str, object], name: str) -> str:
    """How `raw` spells the key `name`, which decides what its other keys may be."""
    key = find_key(name, raw)
    if key is not None:
        return key
    for written in difflib.get_close_matches(name, raw, n=1, cutoff=0.7):
        raise Invalid(f"unknown key {quoted(written)}; did you mean '{name}'?", written)
    raise Invalid(f"the key '{name}' is missing")


def as_mapping(raw: object, *keys: str | int) -> dict[str, Any]:
    if not isinstance(raw, dict):
        raise Invalid(_wrong_shape("keys and values", raw), *keys)
    return raw


def validate(model: type[S], raw: object, *keys: str | int) -> S:
    """`raw` as a `model`. Raises Invalid, whose keys start with `keys`."""
    try:
        return model.model_validate(raw)
    except ValidationError as failure:
        # Of a union's branches, the one that got furthest is the one that the user meant.
        problems = [_explain(error) for error in failure.errors(include_url=False)]
        first = problems[0]
        deepest = max(
            (problem for problem in problems if problem.keys[:1] == first.keys[:1]),
            key=lambda problem: len(problem.keys),
        )
        raise Invalid(deepest.reason, *keys, *deepest.keys) from None


@cache
def _words_by_key(model: type[Section]) -> dict[str, tuple[str, ...]]:
    # A nested model is never complete, and only its fields are wanted here. Pydantic 2.10 does
    # not tell whether those are.
    if not (model.__pydantic_complete__ or getattr(model, "__pydantic_fields_complete__", False)):
        model.model_rebuild()
    return {
        field.alias or name: _literal_words(field.annotation)
        for name, field in model.model_fields.items()
    }


def _literal_words(annotation: object) -> tuple[str, ...]:
    options = [option for option in get_args(annotation) if option is not type(None)]
    if get_origin(annotation) is Literal:
        return tuple(options) if all(isinstance(option, str) for option in options) else ()
    optional = len(options) == 1 and type(None) in get_args(annotation)
    return _literal_words(options[0]) if optional else ()


def _explain(error: ErrorDetails) -> Invalid:
    kind, keys, context = error["type"], error["loc"], error.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, Invalid):
        return Invalid(cause.reason, *keys, *cause.keys)
    bound = next((name for name in _BOUNDS if name in context), None)
    if cause is not None:
        reason = str(cause)
    elif kind == "missing":
        what = f"the key '{keys[-1]}'" if isinstance(keys[-1], str) else "an entry"
        return Invalid(f"{what} is missing", *keys[:-1])
    elif bound:
        reason = f"this must be {_BOUNDS[bound]} {context[bound]:g}, not {quoted(error['input'])}"
        if context[bound] == 1 and bound in ("le", "lt") and str(error["input"]).isdecimal():
            reason += "; a percentage needs its % sign"
    elif kind in ("model_type", "dict_type", "model_attributes_type"):
        reason = _wrong_shape("keys and values", error["input"])
    elif kind in ("list_type", "tuple_type"):
        reason = _wrong_shape("a list", error["input"])
    elif kind == "string_type":
        reason = _wrong_shape("text", error["input"])
    elif kind == "too_short":
        reason = f"this needs at least {context['min_length']} of its entries"
    elif kind == "too_long":
        reason = f"this has more entries than the limit of {context['max_length']}"
    else:
        reason = error["msg"].replace("Input should", "this must")
    return Invalid(reason, *keys)


def _wrong_shape(needed: str, raw: object) -> str:
    try:
        text = parse_text(raw, needed)
    except Invalid as error:
        return error.reason
    hint = "; a colon needs a space after it" if ":" in text else ""
    return f"this needs {needed}, not {quoted(text)}{hint}"
