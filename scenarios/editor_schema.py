"""The scenario format as a JSON Schema, for completion and checking in an editor."""

from collections.abc import Mapping
from typing import Any

from pydantic.json_schema import models_json_schema

from reference import ALGORITHMS, INPUT_UNIT, Algorithm, Setting
from scenarios.cases.blocks import Polar
from scenarios.cases.characteristics import SHAPES
from scenarios.cases.expectations.entries import Becoming, Entry, StatedCurve, Threshold, TruePhasor
from scenarios.cases.layout import Scenario
from scenarios.cases.outputs import Scored
from scenarios.cases.sweep import ROOTS, Range
from scenarios.models import SOURCES
from scenarios.parsing.schema import Section

Json = dict[str, Any]

_DIALECT = "http://json-schema.org/draft-07/schema#"  # the one that YAML editors know best
# An include or a sweep can supply any other section's keys.
_WRITTEN_WHOLE = {
    model.__name__ for model in (Entry, Becoming, StatedCurve, Threshold, TruePhasor, Range)
}


def json_schema(algorithms: Mapping[str, Algorithm] = ALGORITHMS) -> Json:
    """Every key, model and algorithm. Units, and the names of outputs, are left to the loader."""
    models: list[type[Section]] = [Scenario, Entry, Polar, Range, Scored, *SOURCES.values()]
    models += SHAPES.values()
    references, whole = models_json_schema(
        [(model, "validation") for model in models], ref_template="#/definitions/{model}"
    )
    link = {model: reference for (model, _), reference in references.items()}
    definitions: dict[str, Json] = whole["$defs"]
    for name, definition in definitions.items():
        if name not in _WRITTEN_WHOLE:
            definition.pop("required", None)

    def take(model: type[Section]) -> Json:
        return definitions.pop(link[model]["$ref"].rpartition("/")[2])

    blocks = {name: _block(algorithm, link[Polar]) for name, algorithm in algorithms.items()}
    definitions["Relay"]["properties"]["blocks"]["additionalProperties"] = _chosen_by(
        "algorithm", blocks
    )
    declared = {"anyOf": [{"type": "string"}, link[Scored]]}
    definitions["Relay"]["properties"]["outputs"]["additionalProperties"] = declared
    checks = definitions["Entry"]["properties"]
    checks["rises"]["anyOf"].append({"const": True})
    checks["falls"]["anyOf"].append({"const": True})
    checks["becomes"]["anyOf"].append({"type": ["string", "boolean"]})
    text_or_list = {"type": ["string", "array"], "items": {"type": ["string", "number"]}}
    shapes = {name: take(model) for name, model in SHAPES.items()}
    scenario = take(Scenario)
    scenario["properties"] |= {
        "include": {**text_or_list, "description": "Files to take shared settings from."},
        "tags": text_or_list,
        "source": _chosen_by("model", {name: take(model) for name, model in SOURCES.items()}),
        "expect": {"type": "array", "items": link[Entry]},
        "characteristics": {"type": "object", "additionalProperties": _chosen_by("shape", shapes)},
        "sweep": _sweep(link[Range]),
    }
    head = {"$schema": _DIALECT, "title": "relaybench scenario", "definitions": definitions}
    return scenario | head


def _chosen_by(key: str, variants: Mapping[str, Json]) -> Json:
    """An object whose other keys depend on the value of `key`."""
    return {
        "type": "object",
        "properties": {key: {"enum": list(variants)}},
        "allOf": [
            {
                "if": {"properties": {key: {"const": name}}, "required": [key]},
                "then": variant | {"properties": {key: {"const": name}, **variant["properties"]}},
            }
            for name, variant in variants.items()
        ],
    }


def _block(algorithm: Algorithm, polar: Json) -> Json:
    inputs = {
        spec.name: {
            "type": "string",
            "description": f"{'Optional input' if spec.optional else 'Input'}: a {spec.kind}.",
        }
        for spec in algorithm.inputs
    }
    return {
        "description": algorithm.summary,
        "properties": inputs | {each.name: _setting(each, polar) for each in algorithm.settings},
        "additionalProperties": False,
    }


def _setting(setting: Setting, polar: Json) -> Json:
    shapes: dict[str, Json] = {
        "integer": {"type": ["integer", "string"]},
        "number": {"type": ["number", "string"]},
        "flag": {"type": ["boolean", "string"]},
        "choice": {"enum": list(setting.choices)},
        "complex": {"anyOf": [{"type": ["number", "string"]}, polar]},
    }
    unit = setting.unit.replace(INPUT_UNIT, "the input's unit")
    described = {"description": f"{setting.summary} ({unit})" if unit else setting.summary}
    has_default = isinstance(setting.default, bool | int | float | str)
    return shapes[setting.kind] | described | ({"default": setting.default} if has_default else {})


def _sweep(span: Json) -> Json:
    path = rf"^({'|'.join(ROOTS)})($|[.\[])"
    values = {path: {"anyOf": [{"type": "array"}, span]}}
    row = {"type": "object", "propertyNames": {"pattern": f"^name$|{path}"}}
    draws = {
        "type": "object",
        "properties": {"random": {"type": ["integer", "string"]}},
        "required": ["random"],
        "patternProperties": values,
        "additionalProperties": False,
    }
    return {
        "type": "object",
        "patternProperties": values,
        "additionalProperties": {"anyOf": [{"type": "array", "items": row}, draws]},
    }
