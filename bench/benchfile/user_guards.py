"""Wraps a user's algorithm, so that any mistake in it is bad input with a file and a line."""

import operator
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from types import FunctionType, MappingProxyType
from typing import Any

import numpy as np

from reference import (
    Algorithm,
    BlockError,
    Caution,
    Output,
    Sampling,
    Setting,
    Settings,
    SettingValue,
    Trace,
    Traces,
    checked_setting,
)
from scenarios import InputError

_LONGEST = 10_000_000
_LONGEST_TRIAL = 4096


class _Mistake(Exception):
    """Something wrong with what a user's function returned."""


@dataclass(frozen=True)
class UserFile:
    path: Path

    @contextmanager
    def blamed(
        self, line: int | None, subject: str = "", passing: tuple[type[Exception], ...] = ()
    ) -> Iterator[None]:
        """An exception becomes an InputError at its last line in this file, or else at `line`.

        So does sys.exit, whose status would otherwise stand as the run's verdict.
        """
        try:
            yield
        except passing:
            raise
        except _Mistake as mistake:
            raise InputError(self.path, line, f"{subject} {mistake}") from None
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(self.path)]
            text = str(error)
            if isinstance(error, SyntaxError) and error.filename == str(self.path):
                lines, text = [error.lineno], error.msg
            reason = f"{subject} raised " * bool(subject) + f"{type(error).__name__}: {text}"
            raise InputError(self.path, lines[-1] if lines else line, reason) from None

    def line_of(self, function: object, otherwise: int) -> int:
        if isinstance(function, FunctionType) and function.__code__.co_filename == str(self.path):
            return function.__code__.co_firstlineno
        return otherwise


def guarded(algorithm: Algorithm, file: UserFile, line: int) -> Algorithm:
    """Its `check` also tries it once, so that most mistakes show before anything is played."""

    def guard(
        role: str, function: Callable[..., object], vet: Callable[..., Any]
    ) -> Callable[..., Any]:
        passing = (BlockError,) if role == "check" else ()

        def call(*arguments: object) -> Any:
            with file.blamed(file.line_of(function, line), f"{algorithm.name}: {role}", passing):
                with np.errstate(all="ignore"):
                    result = function(*map(_read_only, arguments))
                return vet(result, *arguments)

        return call

    def guard_default(setting: Setting) -> Setting:
        if not callable(setting.default):
            return setting
        role = f"the default of '{setting.name}'"
        default = guard(role, setting.default, lambda found, _: _default(found, setting))
        return replace(setting, default=default)

    def check(settings: Settings, sampling: Sampling) -> list[Caution]:
        cautions: list[Caution] = guard("check", algorithm.check, _cautions)(settings, sampling)
        length = min(safe.window(settings, sampling), _LONGEST_TRIAL) + sampling.samples_per_cycle
        step = Trace.exact(np.repeat([0.0, 1.0], length))
        places = [place for spec in safe.inputs if not spec.optional for place in spec.places]
        safe.evaluate(dict.fromkeys(places, step), settings, sampling)
        if safe.multiplications:
            safe.multiplications(settings, sampling)
        return cautions

    def vet_outputs(found: object, inputs: Traces, *_: object) -> Traces:
        return _outputs(found, algorithm, len(next(iter(inputs.values())).value))

    counted = algorithm.multiplications
    safe = replace(
        algorithm,
        settings=tuple(map(guard_default, algorithm.settings)),
        evaluate=guard("evaluate", algorithm.evaluate, vet_outputs),
        window=guard("window", algorithm.window, lambda found, *_: _count(found, 1)),
        recovery=guard("recovery", algorithm.recovery, lambda found, *_: _count(found, 0)),
        memory=guard("memory", algorithm.memory, lambda found, *_: _count(found, 0)),
        check=check,
        idle_outputs=guard("idle_outputs", algorithm.idle_outputs, _needs),
        idle_keys=guard("idle_keys", algorithm.idle_keys, _needs),
        multiplications=counted
        and guard("multiplications", counted, lambda found, *_: _count(found, 0)),
    )
    return safe


def _read_only(argument: object) -> object:
    """Other blocks read the same samples, and the firmware is given the same settings."""
    if isinstance(argument, Mapping):
        return MappingProxyType({key: _read_only(value) for key, value in argument.items()})
    if not isinstance(argument, Trace):
        return argument
    views = [edge.view() for edge in (argument.value, argument.low, argument.high)]
    for view in views:
        view.flags.writeable = False
    return Trace(*views)


def _count(found: Any, least: int) -> int:
    if not (isinstance(found, int | np.integer) and least <= found <= _LONGEST):
        raise _Mistake(f"must return an int from {least} to {_LONGEST}, not {found!r:.40}")
    return operator.index(found)


def _default(found: Any, setting: Setting) -> SettingValue:
    try:
        return checked_setting(setting, found)
    except ValueError as error:
        raise _Mistake(f"is wrong: {error}") from None


def _cautions(found: object, *_: object) -> list[Caution]:
    if found is None:
        return []
    if not (isinstance(found, list | tuple) and all(isinstance(c, Caution) for c in found)):
        raise _Mistake("must raise BlockError, or return a list of Caution or nothing")
    return list(found)


def _needs(found: object, *_: object) -> Mapping[str, str]:
    if not (isinstance(found, Mapping) and all(isinstance(need, str) for need in found.values())):
        raise _Mistake("must return a dict from each idle name to what it needs")
    return found


def _outputs(found: object, algorithm: Algorithm, length: int) -> Traces:
    if not isinstance(found, Mapping):
        example = f"{{'{algorithm.outputs[0].name}': Trace.within(values, bound)}}"
        raise _Mistake(f"must return a dict such as {example}, not {type(found).__name__}")
    for output in algorithm.outputs:
        if output.name not in found:
            returned = ", ".join(map(repr, found)) or "nothing"
            raise _Mistake(f"returned no output '{output.name}', only {returned}")
    return {out.name: _trace(found[out.name], out, length) for out in algorithm.outputs}


def _trace(found: object, output: Output, length: int) -> Trace:
    what = f"returned '{output.name}'"
    if not isinstance(found, Trace):
        raise _Mistake(
            f"{what} as {type(found).__name__}: give it as Trace.within(values, bound),"
            " or as Trace.exact(values) if float32 cannot differ"
        )
    edges = [np.asarray(edge) for edge in (found.value, found.low, found.high)]
    for edge in edges:
        if edge.shape != (length,):
            raise _Mistake(f"{what} with the shape {edge.shape} for {length} samples")
        if edge.dtype.kind not in "biuf":
            raise _Mistake(f"{what} as {edge.dtype}, not as real numbers")
    value, low, high = (edge.astype(np.float64) for edge in edges)
    labelled = np.isin(value, range(len(output.labels))) | (output.kind != "decision")
    for sound, rule in (
        (np.isfinite(value), "a value must be finite, also where the input is zero"),
        ((low <= value) & (value <= high), "its bound is negative or NaN"),
        (labelled, f"a decision is the index of one of {', '.join(output.labels)}"),
    ):
        if not sound.all():
            sample = int(sound.argmin())
            raise _Mistake(f"{what} = {value[sample]:g} at sample {sample}: {rule}")
    return Trace(value, low, high)
