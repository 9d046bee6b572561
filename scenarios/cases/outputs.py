"""`relay.outputs`: what a relay with its own settings gives, in place of our blocks' outputs."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import Field

from reference import Chain, Node, Output
from scenarios.cases.expectations.tolerance import Limit, Within, read_limit
from scenarios.parsing.errors import Invalid, choose, fold, quoted, under
from scenarios.parsing.schema import Section, validate
from scenarios.parsing.units import Quantity, Seconds, Text, base_unit, known_quantity, parse_text


@dataclass(frozen=True)
class Declared:
    """A decision, or readings. With a `reference`, each reading must be within `limit` of what
    that output gave at most `age` before."""

    node: Node
    reference: str = ""
    limit: Limit = Limit(0.0)  # noqa: RUF009 (it is a tuple)
    age: float = 0.0


class Scored(Section):
    reference: Text = Field(description="A block's output, such as meter.rms.")
    within: Within
    age: Seconds = Field(0.0, ge=0, le=60, description="How old a reading may be.")


def read_outputs(written: Mapping[str, object], chain: Chain) -> dict[str, Declared]:
    """Raises Invalid."""
    outputs: dict[str, Declared] = {}
    for name, raw in written.items():
        with under(name):
            if fold(name) in map(fold, outputs):
                raise Invalid(f"{quoted(name)} is declared twice")
            is_scored = isinstance(raw, dict)
            outputs[name] = _scored(name, raw, chain) if is_scored else _plain(name, raw)
    return outputs


def _plain(name: str, raw: object) -> Declared:
    text = parse_text(raw, "'decision', or a unit such as A")
    if fold(text) == "decision":
        return Declared(Node(Output(name, "decision"), ""))
    if fold(text) in ("number", "%"):
        return Declared(Node(Output(name), ""))
    if known_quantity(f"1 {text}") is None and not (text.isalpha() and len(text) <= 4):
        raise Invalid(f"{quoted(text)} is no unit; write 'decision', 'number', or a unit such as A")
    unit = base_unit(text)
    if Quantity.parse(f"1 {text}").value != 1:
        raise Invalid(f"write {unit} here; the bench file's 'scale' says what a printed 1 is")
    return Declared(Node(Output(name, "angle" if unit == "deg" else "number"), unit))


def _scored(name: str, raw: object, chain: Chain) -> Declared:
    section = validate(Scored, raw)
    reference = choose(section.reference, chain.outputs, "block output", "reference")
    node = chain.outputs[reference]
    if node.output.kind != "number" or node.harmonic:
        reason = "must be a magnitude; a decision, an angle or a phasor's part cannot be matched"
        raise Invalid(f"{reference} {reason}", "reference")
    if node.idle:
        raise Invalid(node.idle, "reference")
    limit = read_limit(section.within, reference, node.unit)
    return Declared(Node(Output(name), node.unit), reference, limit, section.age)
