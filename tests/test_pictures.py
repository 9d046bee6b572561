"""docs/pictures holds what its script draws."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from scenarios.models import SOURCES

ROOT = Path(__file__).parents[1]
PICTURES = ROOT / "docs/pictures"


def names(folder):
    return {path.name for path in folder.iterdir()}


@pytest.mark.slow
def test_the_script_draws_exactly_these_pictures_and_keeps_them_small(tmp_path):
    """Pixels are not compared: they change with the version of matplotlib."""
    subprocess.run([sys.executable, ROOT / "docs/scripts/pictures.py", tmp_path], check=True)
    assert names(tmp_path) == names(PICTURES)
    assert all(path.stat().st_size < 60_000 for path in [*tmp_path.iterdir(), *PICTURES.iterdir()])


def test_each_source_model_has_a_picture():
    wanted = {f"source-{model}.png" for model in SOURCES if model != "record"}
    assert {name for name in names(PICTURES) if name.startswith("source-")} == wanted


def test_the_bench_file_under_the_wiring_is_the_one_that_was_drawn():
    page = (ROOT / "docs/own-relay.md").read_text(encoding="utf-8")
    shown = re.search(r"wiring-witness\.png.*?```yaml\n(.*?)```", page, re.DOTALL)[1]
    drawn = (ROOT / "examples/witness/bench.yaml").read_text(encoding="utf-8")
    assert yaml.safe_load(shown) == yaml.safe_load(drawn)
