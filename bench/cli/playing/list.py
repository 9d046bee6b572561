"""`relaybench list`"""

import argparse
import itertools
import json
import math
import textwrap

from bench.benchfile.schema import load_bench
from bench.benchfile.user_algorithms import load_algorithms
from bench.cli import PASSED
from bench.cli.common.options import add_bench, add_selection
from bench.running.selection import select_cases
from reference import INPUT_UNIT, Algorithm, Input, Output, Sampling, Setting, SettingValue
from reports.results import printable
from scenarios import Case, InputError, json_schema
from scenarios.parsing import Invalid, choose, fold

_EXAMPLE = Sampling(32, 50.0)
"""At which a default that depends on the sampling is shown."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser)
    add_bench(parser)
    shown = parser.add_mutually_exclusive_group()
    shown.add_argument("--cases", action="store_true", help="show only the ids of the cases")
    shown.add_argument(
        "--algorithms",
        action="store_true",
        help="explain every algorithm and its settings, or only the algorithms that you name",
    )
    shown.add_argument(
        "--schema",
        action="store_true",
        help="print the JSON Schema of a scenario, with which an editor can check one",
    )


def run(args: argparse.Namespace) -> int:
    algorithms = load_algorithms(load_bench(args.bench))
    if args.schema:
        print(json.dumps(json_schema(algorithms), indent=1))
        return PASSED
    known = set(map(fold, algorithms))
    if args.algorithms or (args.targets and all(fold(name) in known for name in args.targets)):
        try:
            named = [algorithms[choose(name, algorithms, "algorithm")] for name in args.targets]
        except Invalid as error:
            raise InputError("--algorithms", None, error.reason) from None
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
    _indented(f"inputs: {', '.join(map(_input, algorithm.inputs))}")
    if explained:
        for setting in algorithm.settings:
            _indented(f"{_setting(setting)}: {setting.summary}{_range(setting)}")
    elif algorithm.settings:
        _indented(f"settings: {', '.join(map(_setting, algorithm.settings))}")
    _indented(f"outputs: {', '.join(map(_output, algorithm.outputs))}")


def _input(spec: Input) -> str:
    traits = [spec.kind * (spec.kind != "number"), spec.unit, "optional" * spec.optional]
    return f"{spec.name} ({', '.join(filter(None, traits))})" if any(traits) else spec.name


def _setting(setting: Setting) -> str:
    kind = "|".join(setting.choices) or setting.unit.replace(INPUT_UNIT, "input's unit")
    kind = kind or {"flag": "true|false", "complex": "complex"}.get(setting.kind, "")
    if setting.default is None:
        default = "required"
    elif callable(setting.default):
        default = f"{_value(setting.default(_EXAMPLE))} at N = {_EXAMPLE.samples_per_cycle}"
    else:
        default = _value(setting.default)
    return setting.name + (f" ({kind})" if kind else "") + f" [{default}]"


def _value(value: SettingValue) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value if value.imag else value.real:g}"


def _range(setting: Setting) -> str:
    low, high = setting.minimum, setting.maximum
    if math.isinf(high):
        return "" if math.isinf(low) else f" At least {low:g}."
    return f" At most {high:g}." if math.isinf(low) else f" From {low:g} to {high:g}."


def _output(output: Output) -> str:
    if output.kind == "decision":
        return f"{output.name} ({'|'.join(output.labels)})"
    return output.name if output.unit in (INPUT_UNIT, "") else f"{output.name} ({output.unit})"


def _indented(text: str) -> None:
    if text:
        print(
            textwrap.fill(printable(text), 100, initial_indent=" " * 6, subsequent_indent=" " * 8)
        )
