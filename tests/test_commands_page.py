"""docs/commands.md says what the parser does."""

import re
import runpy
from pathlib import Path

from tests.released.surface import describe_commands

DOCS = Path(__file__).parents[1] / "docs"
PAGE = (DOCS / "commands.md").read_text(encoding="utf-8")


def test_the_page_is_current():
    wanted = runpy.run_path(str(DOCS / "scripts/commands.py"))["page"]()
    assert wanted == PAGE, "docs/commands.md is out of date: run `python docs/scripts/commands.py`"


def test_every_flag_that_the_command_takes_is_under_its_heading():
    shown = set()
    for part in re.split(r"^#+ ", PAGE, flags=re.MULTILINE)[1:]:
        heading, _, text = part.partition("\n")
        command = "relaybench" if heading == "Commands" else f"relaybench {heading}"
        for flags in re.findall(r"^\| `(-[\w-]+(?:, -[\w-]+)*)", text, re.MULTILINE):
            shown |= {f"{command} {flag}" for flag in flags.split(", ")}
    taken = {name for name in describe_commands() if " -" in name}
    assert shown == {name for name in taken if not name.endswith((" -h", " --help"))}
