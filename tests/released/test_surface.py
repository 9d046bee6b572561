"""A program or a command line that was written against a release is still accepted."""

import abc
import argparse
import contextlib
import dataclasses
import tomllib
from pathlib import Path

import pytest

from tests.released import surface
from tests.released.releases import RELEASES, each_release, recorded


def test_the_first_release_is_on_record():
    assert RELEASES[0].name == "0.1"


@each_release
def test_every_name_imports_from_where_it_did_with_its_parameters(release):
    released, today = recorded(release, "names"), {}
    for name in released:
        if "." not in name.split(":")[1]:
            with contextlib.suppress(ModuleNotFoundError, AttributeError):  # reported as gone
                today |= surface.describe_import(name)
    assert surface.breaks(released, today) == []


@each_release
def test_every_command_and_flag_takes_what_it_did(release):
    today = surface.describe_commands() | surface.describe_plugin()
    assert surface.breaks(recorded(release, "commands"), today) == []


def test_the_installed_command_keeps_its_entry_point():
    text = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
    assert tomllib.loads(text)["project"]["scripts"]["relaybench"] == "bench.cli:script"


def changes(old, new):
    return " ".join(surface.breaks(surface.describe("it", old), surface.describe("it", new)))


@pytest.mark.parametrize(
    ("new", "complaint"),
    [
        (lambda a, b=1, *, c=2: 0, ""),
        (lambda a=0, b=1, c=2, d=3, *, e=4: 0, ""),
        (lambda x, b=1, *, c=2: 0, "a is gone"),
        (lambda a, d=0, b=1, *, c=2: 0, "b has moved"),
        (lambda a, b, *, c=2: 0, "b is no longer optional"),
        (lambda a, *, b=1, c=2: 0, "b is now keyword_only"),
        (lambda a, /, b=1, *, c=2: 0, "a is now positional_only"),
        (lambda a, b=1, *, c=2, d: 0, "new parameter d"),
        (5, "another kind of thing"),
    ],
)
def test_the_comparison_tells_a_broken_function_from_a_grown_one(new, complaint):
    found = changes(lambda a, b=1, *, c=2: 0, new)
    assert complaint in found if complaint else not found


def test_the_comparison_sees_what_a_class_lost_or_now_demands():
    @dataclasses.dataclass
    class Old(abc.ABC):
        field: int

        @abc.abstractmethod
        def send(self, line): ...

        @property
        def level(self):
            return 0

    class New(abc.ABC):
        def __init__(self, field):
            self.renamed = field

        @abc.abstractmethod
        def send(self, line, wait): ...

        @abc.abstractmethod
        def wake(self): ...

        def level(self):
            return 0

    assert not changes(Old, Old)
    found = changes(Old, New)
    for part in ("field: is gone", "wake is newly abstract", "parameter wait", "level: is another"):
        assert part in found
    assert "lost ValueError" in changes(type("E", (ValueError,), {}), type("E", (Exception,), {}))
    assert "lost b" in changes({"a": 1, "b": 2}, {"a": 1, "c": 3})


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ({"choices": ["a"]}, {"choices": ["a", "b"]}, ""),
        ({"choices": ["a"]}, {}, ""),
        ({"type": int}, {"type": float}, ""),
        ({"choices": ["a", "b"]}, {"choices": ["a"]}, "lost b"),
        ({}, {"choices": ["a"]}, "limited"),
        ({"type": float}, {"type": int}, "lost 2.5"),
        ({"action": "store_true"}, {}, "values"),
        ({"nargs": "+"}, {}, "values"),
        ({"action": "append"}, {}, "repeated"),
        ({}, {"required": True}, "newly required"),
    ],
)
def test_the_comparison_tells_a_broken_flag_from_a_grown_one(old, new, complaint):
    def described(keys):
        parser = argparse.ArgumentParser()
        parser.add_argument("--flag", **keys)
        return surface.describe_parser("it", parser)

    found = " ".join(surface.breaks(described(old), described(new)))
    assert complaint in found if complaint else not found
