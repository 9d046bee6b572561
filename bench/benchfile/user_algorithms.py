"""Reference blocks from the Python files that a bench file names. Nothing else runs users' code."""

import ast
import sys
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType

from bench.benchfile.schema import BenchFile
from bench.benchfile.user_guards import UserFile, guarded
from reference import ALGORITHMS, NEWER_ALGORITHMS, Algorithm, entry_problem
from scenarios import InputError
from scenarios.parsing import decode_text, fold


def load_algorithms(bench: BenchFile) -> Mapping[str, Algorithm]:
    """The built-in catalogue, and the list `ALGORITHMS` of each of the bench's files."""
    catalogue = dict(ALGORITHMS)
    # A user's block keeps a name that was free in the first release.
    origins = {fold(name): "built in" for name in catalogue.keys() - NEWER_ALGORITHMS}
    for path in dict.fromkeys(map(Path, bench.algorithms)):
        file = UserFile(path)
        tree = _parse(file)
        for algorithm in _declared(file, tree):
            line = _line_of(algorithm, tree)
            if problem := entry_problem(algorithm):
                raise InputError(path, line, f"{algorithm.name}: {problem}")
            if origin := origins.get(fold(algorithm.name)):
                reason = f"an algorithm '{algorithm.name}' is already {origin}; rename this one"
                raise InputError(path, line, reason)
            origins[fold(algorithm.name)] = f"at {path}:{line}"
            catalogue[algorithm.name] = guarded(algorithm, file, line)
    return catalogue


def _parse(file: UserFile) -> ast.Module:
    if file.path.suffix.lower() != ".py" or not file.path.is_file():
        raise InputError(file.path, None, "no such Python file, but the bench's algorithms name it")
    with file.blamed(None):
        return ast.parse(decode_text(file.path.read_bytes()), str(file.path))


def _declared(file: UserFile, tree: ast.Module) -> list[Algorithm]:
    """Runs the file, with the modules beside it importable after all installed ones."""
    module = ModuleType(f"relaybench_user_{file.path.stem}")
    module.__file__ = str(file.path)
    sys.modules[module.__name__] = module
    if str(file.path.parent) not in sys.path:
        sys.path.append(str(file.path.parent))
    with file.blamed(None):
        exec(compile(tree, file.path, "exec", dont_inherit=True), vars(module))
    found = getattr(module, "ALGORITHMS", None)
    listed = isinstance(found, list | tuple) and all(isinstance(a, Algorithm) for a in found)
    if not (found and listed):
        reason = "the file must set ALGORITHMS to a list of one or more reference.Algorithm"
        raise InputError(file.path, _line_of_list(tree), reason)
    return list(found)


def _line_of(algorithm: Algorithm, tree: ast.Module) -> int:
    """Where its name is given in a call, or else where the list is."""
    lines = [
        argument.lineno
        for call in ast.walk(tree)
        if isinstance(call, ast.Call)
        for argument in (*call.args[:1], *(k.value for k in call.keywords if k.arg == "name"))
        if isinstance(argument, ast.Constant) and argument.value == algorithm.name
    ]
    return min(lines, default=_line_of_list(tree) or 1)


def _line_of_list(tree: ast.Module) -> int | None:
    names = (node for node in ast.walk(tree) if isinstance(node, ast.Name))
    return max((name.lineno for name in names if name.id == "ALGORITHMS"), default=None)
