"""Reference blocks from the Python files that a bench file names."""

from __future__ import annotations

import importlib.util
import sys
import traceback
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from bench.benchfile import BenchFile
from reference import ALGORITHMS, Algorithm, Sampling, Trace
from reference.algorithm import Settings, Traces
from scenarios import InputError


def load_algorithms(bench: BenchFile) -> Mapping[str, Algorithm]:
    """The built-in catalogue, and the list `ALGORITHMS` of each of the bench's files."""
    catalogue = dict(ALGORITHMS)
    for path in map(Path, bench.algorithms):
        for algorithm in _import_list(path):
            if algorithm.name in catalogue:
                raise InputError(path, None, f"there is already an algorithm '{algorithm.name}'")
            catalogue[algorithm.name] = _guarded(algorithm, path)
    return catalogue


def _import_list(path: Path) -> list[Algorithm]:
    spec = importlib.util.spec_from_file_location(f"relaybench_user_{path.stem}", path)
    if spec is None or spec.loader is None or not path.is_file():
        raise InputError(path, None, "no such Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise _at_its_line(path, error) from None
    found = getattr(module, "ALGORITHMS", None)
    if not isinstance(found, list | tuple) or not all(isinstance(a, Algorithm) for a in found):
        raise InputError(path, None, "it must define ALGORITHMS, a list of reference.Algorithm")
    return list(found)


def _guarded(algorithm: Algorithm, path: Path) -> Algorithm:
    def evaluate(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
        shape = next(iter(inputs.values())).value.shape
        try:
            results = dict(algorithm.evaluate(inputs, settings, sampling))
        except Exception as error:
            raise _at_its_line(path, error) from None
        for output in algorithm.outputs:
            trace = results.get(output.name)
            if not isinstance(trace, Trace) or np.shape(trace.value) != shape:
                reason = f"must return a Trace '{output.name}' as long as its input"
                raise InputError(path, None, f"{algorithm.name} {reason}")
        return results

    return replace(algorithm, evaluate=evaluate)


def _at_its_line(path: Path, error: Exception) -> InputError:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    return InputError(path, line, f"{type(error).__name__}: {error}")
