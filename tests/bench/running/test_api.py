import re
import subprocess
import sys
from pathlib import Path

import pytest

from bench import run
from reports import open_run
from scenarios import InputError
from tests.bench.harness import STEP_TRIPS, write

CHECKOUT = Path(__file__).parents[3]
EXAMPLES = re.findall(
    r"```python\n(.*?)```", (CHECKOUT / "docs/python.md").read_text("utf-8"), re.S
)


def test_the_documented_scripts_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    scripts = [text for text in EXAMPLES if not text.startswith("def test_")]
    assert len(scripts) == 2
    for script in scripts:
        exec(script, {})
    assert capsys.readouterr().out.startswith(f"pass {Path('runs/today')}")


def test_help_imports_nothing_heavy():
    line = [sys.executable, "-X", "importtime", "-c", "from bench import cli, run; cli.main([])"]
    imports = subprocess.run(line, cwd=CHECKOUT, capture_output=True, text=True).stderr
    assert "bench.cli" in imports
    assert not re.search("numpy|pydantic|pytest|rich", imports)


def test_bad_input_raises_and_a_bench_fault_is_the_verdict(tmp_path):
    with pytest.raises(InputError, match="frequncy"):
        run(write(tmp_path, STEP_TRIPS.replace("frequency", "frequncy")), out=tmp_path / "o")
    (tmp_path / "empty").mkdir()
    result = run(write(tmp_path, STEP_TRIPS), firmware=tmp_path / "empty", out=tmp_path / "o")
    assert (result.verdict, result.folder) == ("error", tmp_path / "o")
    assert open_run(result.folder).problem == result.problem != ""


def test_ctrl_c_closes_the_run_and_stops_the_script(tmp_path):
    def interrupt(result):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(write(tmp_path, STEP_TRIPS), out=tmp_path / "o", on_result=interrupt)
    stored = open_run(tmp_path / "o")
    assert (stored.verdict, len(stored.cases)) == ("error", 1)
