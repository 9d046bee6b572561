import json
import re
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

from reference import ALGORITHMS
from scenarios import LIBRARY, load_cases
from scenarios.editor_schema import json_schema
from scenarios.models import SOURCES
from tests.scenarios.helpers import LINE_FAULT, STEP, write

MANUAL = Path(__file__).parents[2] / "docs" / "scenarios.md"


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(json.dumps(json_schema(), allow_nan=False))
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


def complaints(validator, text):
    # Editors read YAML 1.2 and make every key a string.
    return [e.message for e in validator.iter_errors(json.loads(json.dumps(yaml.safe_load(text))))]


def test_every_model_and_algorithm_is_offered(validator):
    schema = validator.schema
    block = schema["definitions"]["Relay"]["properties"]["blocks"]["additionalProperties"]
    assert block["properties"]["algorithm"]["enum"] == list(ALGORITHMS)
    assert schema["properties"]["source"]["properties"]["model"]["enum"] == list(SOURCES)


def test_valid_scenarios_validate(validator):
    shipped = [path.read_text(encoding="utf-8") for path in sorted(LIBRARY.rglob("*.yaml"))]
    for text in (STEP, LINE_FAULT, *shipped):
        assert complaints(validator, text) == []


def test_the_examples_in_the_manual_validate_and_load(validator, tmp_path):
    first, *parts = re.findall(r"```yaml\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    write(tmp_path, first, "_feeder.yaml")
    assert len(parts) >= 3
    for text in (first, *parts):
        assert complaints(validator, text) == []
        whole = text if text is first or "include:" in text else f"include: _feeder.yaml\n{text}"
        assert load_cases(write(tmp_path, whole))


@pytest.mark.parametrize(
    "key", ["frequency", "states", "angle", "samples_per_cycle", "pickup", "fourier_full", "stays"]
)
def test_a_misspelling_does_not_validate(validator, key):
    text = STEP + "expect: [{output: oc.trip, stays: false}]\n"
    assert complaints(validator, text) == []
    head, _, tail = text.rpartition(key)
    assert complaints(validator, f"{head}{key}x{tail}")
