"""Writes docs/commands.md from the command's own parser: `python docs/scripts/commands.py`.

It reads the parser's arguments and not its help screen, whose layout changes with the width of the
terminal and the version of Python.
"""

import argparse
import importlib
import re
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))  # this source, not an installed copy

from bench import cli

PAGE = Path(__file__).parents[1] / "commands.md"

OPENING = """\
# Commands

Every command of `relaybench`, with its arguments. `relaybench COMMAND --help` shows the same in the
terminal. This page is written by `python docs/scripts/commands.py`, so edit the `help=` texts in
`bench/cli/` and not the page."""

STATUSES = f"""\
## Exit status

| Status | Meaning |
|---|---|
| {cli.PASSED} | The command did its job, and all that it judged passed. |
| {cli.FAILED} | A check failed, there is a regression, or `mutate` caught less than was required. |
| {cli.BAD_INPUT} | Bad input: an argument or a file is wrong, and the message says where. |
| {cli.BENCH_ERROR} | Bench error: a fault of the bench, a run that was cut short, or one in \
which nothing was judged. |"""


def page() -> str:
    top, parsers = cli._parsers()
    for name, parser in parsers.items():
        importlib.import_module(cli._MODULES[name]).add_arguments(parser)
    index = [(f"[`{name}`](#{name})", cell(summary)) for name, summary in summaries(top).items()]
    index += [(f"`{spelled(action)}`", cell(action.help)) for action in arguments(top)]
    parts = [OPENING, table("Command", index), STATUSES]
    for name, summary in summaries(top).items():
        parts += section([name], summary, parsers[name])
    return "\n\n".join(parts) + "\n"


def section(words: list[str], summary: str, parser: argparse.ArgumentParser) -> list[str]:
    parts = [f"{'#' * (len(words) + 1)} {' '.join(words)}", f"{sentence(summary)}."]
    if not summaries(parser):
        parts.append(f"```\n{usage(words, parser)}\n```")
    if rows := [(f"`{spelled(action)}`", cell(action.help)) for action in arguments(parser)]:
        parts.append(table("Argument", rows))
    for group in parser._mutually_exclusive_groups:
        flags = ", ".join(f"`{action.option_strings[-1]}`" for action in group._group_actions)
        parts.append(f"Give {'exactly' if group.required else 'at most'} one of {flags}.")
    for action in subcommands(parser):
        for name, subparser in action.choices.items():
            parts += section([*words, name], summaries(parser)[name], subparser)
    return parts


def subcommands(parser: argparse.ArgumentParser) -> list[argparse.Action]:
    return [a for a in parser._actions if isinstance(a, argparse._SubParsersAction)]


def summaries(parser: argparse.ArgumentParser) -> dict[str, str]:
    return {c.dest: c.help for action in subcommands(parser) for c in action._choices_actions}


def arguments(parser: argparse.ArgumentParser) -> list[argparse.Action]:
    left_out = (argparse._SubParsersAction, argparse._HelpAction)
    return [action for action in parser._actions if not isinstance(action, left_out)]


def usage(words: list[str], parser: argparse.ArgumentParser) -> str:
    """The positional arguments and the options that must be given; the table has the rest."""
    line, optional = ["relaybench", *words], []
    for action in arguments(parser):
        if not action.option_strings:
            line.append(f"[{spelled(action)}]" if action.nargs in ("?", "*") else spelled(action))
        elif action.required:
            line.append(spelled(action))
        else:
            optional = ["[OPTIONS]"]
    return " ".join(line + optional)


def spelled(action: argparse.Action) -> str:
    value = action.metavar or "|".join(action.choices or [action.dest.upper()])
    value = {0: "", "*": f"{value} ...", "+": f"{value} ..."}.get(action.nargs, value)
    return f"{', '.join(action.option_strings)} {value}".strip()


def sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def cell(help_text: str) -> str:
    """As argparse prints it, with what Markdown would take for emphasis or a tag escaped."""
    pieces = re.split(r"(`[^`]*`)", sentence(help_text.replace("%%", "%")))
    return "".join(p if p.startswith("`") else re.sub(r"[*<]", r"\\\g<0>", p) for p in pieces) + "."


def table(heading: str, rows: list[tuple[str, str]]) -> str:
    lines = [" | ".join(text.replace("|", r"\|") for text in row) for row in rows]
    return "\n".join([f"| {heading} | Meaning |", "|---|---|", *(f"| {line} |" for line in lines)])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
