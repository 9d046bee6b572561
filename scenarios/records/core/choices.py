"""What the user says of a record, in place of what the reader would guess."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Choices:
    """`time_column` is a heading or a number, and `run` counts from 1."""

    encoding: str | None = None
    time_column: str | None = None
    time_unit: str | None = None
    rate: float | None = None
    run: int | None = None


def key(name: str) -> str:
    """A choice as a scenario and as a command spell it."""
    return f"'{name}' (--{name.replace('_', '-')})"
