"""`relaybench list`"""

from __future__ import annotations

import argparse
import itertools
import json
import textwrap

from bench.benchfile import load_bench
from bench.cli import PASSED
from bench.commands.options import add_bench, add_selection
from bench.selection import select_cases
from bench.user_algorithms import load_algorithms
from reference import INPUT_UNIT, Algorithm, Output, Setting
from reports.text import printable
from scenarios import Case, json_schema


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser)
    add_bench(parser)
    shown = parser.add_mutually_exclusive_group()
    shown.add_argument("--cases", action="store_true", help="only the ids of the cases")
    shown.add_argument(
        "--algorithms",
        action="store_true",
        help="only the algorithms, each setting explained; targets are their names",
    )
    shown.add_argument(
        "--schema", action="store_true", help="the JSON Schema of a scenario, for editors"
    )


def run(args: argparse.Namespace) -> int:
    algorithms = load_algorithms(load_bench(args.bench))
    if args.schema:
        print(json.dumps(json_schema(algorithms), indent=1))
        return PASSED
    named = [algorithms[name] for name in args.targets if name in algorithms]
    if args.algorithms or (named and len(named) == len(args.targets)):
        for algorithm in named or algorithms.values():
            _show_algorithm(algorithm, explained=True)
        return PASSED

    cases = select_cases(args.targets, args.tag, args.text, algorithms)
    if args.cases:
        print("\n".join(printable(case.id) for case in cases))
        return PASSED
    print("Scenarios")
    for _, group in itertools.groupby(cases, key=lambda case: case.name):
        _show_scenario(list(group))
    if not (args.targets or args.tag or args.text):
        print("\nAlgorithms")
        for algorithm in algorithms.values():
            _show_algorithm(algorithm, explained=False)
    return PASSED


def _show_scenario(cases: list[Case]) -> None:
    first = cases[0]
    tags = f"; {', '.join(first.tags)}" if first.tags else ""
    print(printable(f"  {first.name} ({len(cases)} case{'s' * (len(cases) > 1)}{tags})"))
    _indented(" ".join(first.description.split()))


def _show_algorithm(algorithm: Algorithm, explained: bool) -> None:
    print(printable(f"  {algorithm.name}: {algorithm.summary}"))
    inputs = [
        spec.name
        + ("" if spec.kind == "number" else f" ({spec.kind})")
        + " [optional]" * spec.optional
        for spec in algorithm.inputs
    ]
    _indented(f"inputs: {', '.join(inputs)}")
    if explained:
        for setting in algorithm.settings:
            _indented(f"{_setting(setting)}: {setting.summary}")
    elif algorithm.settings:
        _indented(f"settings: {', '.join(map(_setting, algorithm.settings))}")
    _indented(f"outputs: {', '.join(map(_output, algorithm.outputs))}")


def _setting(setting: Setting) -> str:
    kind = "|".join(setting.choices) or setting.unit.replace(INPUT_UNIT, "input's unit")
    if setting.default is None:
        default = "required"
    else:
        default = "by sample rate" if callable(setting.default) else str(setting.default).lower()
    return setting.name + (f" ({kind})" if kind else "") + f" [{default}]"


def _output(output: Output) -> str:
    if output.kind == "decision":
        return f"{output.name} ({'|'.join(output.labels)})"
    return output.name if output.unit in (INPUT_UNIT, "") else f"{output.name} ({output.unit})"


def _indented(text: str) -> None:
    if text:
        print(
            textwrap.fill(printable(text), 100, initial_indent=" " * 6, subsequent_indent=" " * 8)
        )
