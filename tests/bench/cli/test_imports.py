"""A command imports only what it needs. `benchmarks/whole_run.py` has the time that this saves."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.bench.harness import STEP_TRIPS, write

SCRIPT = """
import atexit, sys
from bench.cli import main

atexit.register(lambda: open("modules", "w").write("\\n".join(sys.modules)))
sys.exit(main())
"""
RARELY = {"matplotlib", "regex", "dut.program", "scenarios.records.csv.reader"}


@pytest.mark.parametrize(
    ("line", "needless"),
    [
        (["--help"], {"numpy", "pydantic", "pyvisa", "rich", *RARELY}),
        (["run", "case.yaml"], {"bench.tools", *RARELY}),
    ],
    ids=["help", "run"],
)
def test_what_is_not_imported(tmp_path, line, needless):
    write(tmp_path, STEP_TRIPS)
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    subprocess.run([sys.executable, "-c", SCRIPT, *line], cwd=tmp_path, env=environment, check=True)
    imported = set((tmp_path / "modules").read_text().split())
    assert "bench.cli" in imported
    assert imported & needless == set()
