"""Describes what users' programs and scripts can lean on, and tells how a later version breaks it.

A description is flat: a name, then the facts about it. To record a release, run this file with
the Python that has that release installed: `python surface.py FOLDER`.
"""

import argparse
import contextlib
import dis
import importlib
import inspect
import json
import pkgutil
import sys
from pathlib import Path
from unittest import mock

PACKAGES = ("bench", "dut", "instruments", "reference", "reports", "scenarios")
ENTRY_POINTS = ("bench.cli:main", "bench.cli:script")
PROTOCOLS = ("__call__", "__enter__", "__exit__", "__iter__", "__len__", "__getitem__")
POSITIONAL = ("positional_only", "positional_or_keyword")
VARIADIC = ("var_positional", "var_keyword")
MANY = 999
# What an argument takes of these shows its kind.
SAMPLES = ("0", "1", "32", "2.5", "120ms", "90 min", "30 d", "50 Hz", "5 %", "word", "a=b")


def public_names():
    names = list(ENTRY_POINTS)
    for package in PACKAGES:
        found = pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
        for module in [package, *(info.name for info in found)]:
            exported = getattr(importlib.import_module(module), "__all__", ())
            names += [f"{module}:{name}" for name in exported]
    return names


def describe_import(name):
    module, attribute = name.split(":")
    return describe(name, getattr(importlib.import_module(module), attribute))


def describe(name, thing):
    if inspect.isclass(thing):
        return describe_class(name, thing)
    if inspect.isroutine(thing):
        return {name: {"parameters": parameters(thing)}}
    if isinstance(thing, dict):
        return {name: {"keys": sorted(map(str, thing))}}
    return {name: {}}


def describe_class(name, cls):
    facts = {"abstract": sorted(getattr(cls, "__abstractmethods__", ()))}
    if issubclass(cls, BaseException):
        facts["caught_as"] = [base.__name__ for base in cls.__mro__[:-1]]
    with contextlib.suppress(ValueError):  # a built-in constructor has no signature
        facts["parameters"] = parameters(cls)
    found = {name: facts}
    for member in sorted(members(cls)):
        value = getattr(cls, member, None)
        if inspect.isfunction(value) or inspect.ismethod(value):
            unbound = inspect.isfunction(inspect.getattr_static(cls, member))
            found[f"{name}.{member}"] = {"parameters": parameters(value)[unbound:]}
        else:
            found[f"{name}.{member}"] = {"attribute": True}
    return found


def members(cls):
    """Methods, properties, fields, and what a constructor sets; but none of a library's."""
    names = set()
    for base in cls.__mro__:
        if base.__module__.split(".")[0] in (*PACKAGES, cls.__module__.split(".")[0]):
            names |= {*vars(base), *inspect.get_annotations(base), *set_by_constructor(base)}
    return {name for name in names if not name.startswith(("_", "model_")) or name in PROTOCOLS}


def set_by_constructor(cls):
    constructor = vars(cls).get("__init__")
    steps = dis.get_instructions(constructor) if inspect.isfunction(constructor) else ()
    return {step.argval for step in steps if step.opname == "STORE_ATTR"}


def parameters(function):
    """Each as [name, kind, whether it may be left out]."""
    return [
        [p.name, p.kind.name.lower(), p.default is not p.empty or p.kind.name.lower() in VARIADIC]
        for p in inspect.signature(function).parameters.values()
    ]


def describe_commands():
    found = {}
    top = parser_of()
    for action in top._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices:
                found |= describe_parser(f"relaybench {command}", parser_of(command))
        else:
            found |= describe_options("relaybench", action)
    return found


def parser_of(*command):
    from bench.cli import main

    shown = mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True)
    with shown as print_help, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return print_help.call_args.args[0]


def describe_parser(name, parser):
    found, position = {}, 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command, subparser in action.choices.items():
                found |= describe_parser(f"{name} {command}", subparser)
        elif action.option_strings:
            found |= describe_options(name, action)
        else:
            position += 1
            found[f"{name} #{position}"] = describe_argument(action)
    required = [key for key, facts in found.items() if facts.get("needed")]
    own = [key for key in required if key.rpartition(" ")[0] == name]
    return {name: {"required": own}} | found


def describe_options(name, action):
    return {f"{name} {flag}": describe_argument(action) for flag in action.option_strings}


def describe_argument(action):
    counts = {None: [1, 1], "?": [0, 1], "*": [0, MANY], "+": [1, MANY]}
    count = counts.get(action.nargs, [action.nargs] * 2)
    return {
        "count": count,
        "needed": count[0] > 0 and action.required,
        "repeats": isinstance(action, argparse._AppendAction),
        "choices": action.choices and sorted(map(str, action.choices)),
        "takes": [text for text in SAMPLES if count[1] and converts(action, text)],
    }


def converts(action, text):
    try:
        (action.type or str)(text)
    except Exception:
        return False
    return True


def describe_plugin():
    """pytest's `addoption` takes what argparse's `add_argument` does."""
    parser = argparse.ArgumentParser(add_help=False)
    group = mock.Mock(addoption=parser.add_argument)
    plugin = importlib.import_module("bench.pytest_plugin")
    plugin.pytest_addoption(mock.Mock(addoption=parser.add_argument, getgroup=lambda *_: group))
    return describe_parser("pytest", parser)


def breaks(released, today):
    """One line for each way in which something written against `released` would now fail."""
    found = [f"{name}: is gone" for name in released if name not in today]
    for name in (name for name in released if name in today):
        for fact, old in released[name].items():
            if fact not in today[name]:
                found.append(f"{name}: is another kind of thing, with no '{fact}'")
            else:
                found += [f"{name}: {line}" for line in fact_breaks(fact, old, today[name][fact])]
    return found


def fact_breaks(fact, old, new):
    if fact == "parameters":
        yield from parameter_breaks(old, new)
    elif fact in ("abstract", "required"):
        yield from (f"{name} is newly {fact}" for name in new if name not in old)
    elif fact == "choices" and old is None and new is not None:
        yield f"is now limited to {new}"
    elif fact in ("keys", "caught_as", "takes", "choices") and new is not None:
        yield from (f"'{fact}' lost {item}" for item in old if item not in new)
    elif fact == "count" and (new[0] > old[0] or new[1] < old[1]):
        yield f"took from {old[0]} to {old[1]} values, now from {new[0]} to {new[1]}"
    elif fact == "repeats" and old and not new:
        yield "can no longer be repeated"


def parameter_breaks(old, new):
    now = {name: (place, kind, optional) for place, (name, kind, optional) in enumerate(new)}
    for place, (name, kind, optional) in enumerate(old):
        if kind in VARIADIC:
            places = [index for index, parameter in enumerate(new) if parameter[1] == kind]
            if not places or (kind == "var_positional" and places != [place]):
                yield f"*{name} is gone or has moved"
        elif name not in now:
            yield f"parameter {name} is gone"
        else:
            new_place, new_kind, new_optional = now[name]
            if new_kind not in (kind, "positional_or_keyword"):
                yield f"parameter {name} is now {new_kind}"
            elif kind in POSITIONAL and new_place != place:
                yield f"parameter {name} has moved"
            if optional and not new_optional:
                yield f"parameter {name} is no longer optional"
    known = {name for name, _, _ in old}
    for name, _, optional in new:
        if name not in known and not optional:
            yield f"new parameter {name} is not optional"


def record(folder):
    names = {key: facts for name in public_names() for key, facts in describe_import(name).items()}
    for file, found in (("names", names), ("commands", describe_commands() | describe_plugin())):
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(found[key])}" for key in sorted(found))
        with (folder / f"{file}.json").open("x", encoding="utf-8") as out:
            out.write(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
