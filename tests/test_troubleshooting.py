"""The troubleshooting page has every check, quotes real messages, and is pointed to."""

import ast
import errno
import os
import re
from functools import cache
from pathlib import Path

import pytest

from reports import Check
from reports.results import LAYERS
from reports.results.wording import section_for
from reports.writers import show_run
from reports.writers.html import advice
from tests.bench.harness import STEP_TRIPS, command, write
from tests.reports.made_up import case, made_run, stored

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs/troubleshooting.md"
TEXT = PAGE.read_text(encoding="utf-8")
ENTRIES = list(advice.read_entries(TEXT))
# Where a check takes the name of one of the user's outputs.
OF_AN_OUTPUT = {"expectation.output", "search.output", "score_output:name", "score_readings:name"}
# A layer that is skipped whole, and a blank that is only used to measure.
NEVER_FAILS = {"_skipped:layer", "''"}


@cache
def source_of(*packages):
    paths = (path for package in packages for path in (ROOT / package).rglob("*.py"))
    return [ast.parse(path.read_text(encoding="utf-8")) for path in paths]


def calls(module, name):
    """Each call of `name`, with the top-level definition that it is in."""
    for scope in module.body:
        for node in ast.walk(scope):
            if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == name:
                yield scope, node


def names_of(node, scope, module):
    """All that an expression can be, followed through variables and the module's own helpers."""
    place = f"{scope.name}:{node.id}" if isinstance(node, ast.Name) else ast.unparse(node)
    if place in NEVER_FAILS:
        return set()
    if place in OF_AN_OUTPUT:
        return {"OUTPUT"}
    match node:
        case ast.Constant(value):
            return {value}
        case ast.JoinedStr([ast.FormattedValue(), ast.Constant(suffix)]):
            return {f"SIGNAL{suffix}"}
        case ast.IfExp(_, one, other):
            return names_of(one, scope, module) | names_of(other, scope, module)
        case ast.Name(name) if sources := list(sources_of(name, scope, module)):
            return set().union(*(names_of(*source, module) for source in sources))
    raise AssertionError(f"cannot tell which check {place} names, on line {node.lineno}")


def sources_of(name, scope, module):
    for node in ast.walk(scope):
        match node:
            case ast.Assign([ast.Name(target)], value) if target == name:
                yield value, scope
            case ast.comprehension(ast.Name(target), values) if target == name:
                yield values, scope
            case ast.FunctionDef(function, arguments):
                every = [each.arg for each in (*arguments.args, arguments.vararg) if each]
                for caller, call in calls(module, function) if name in every else ():
                    given = call.args[every.index(name) :]
                    is_the_rest = arguments.vararg and name == every[-1]
                    yield from ((each, caller) for each in (given if is_the_rest else given[:1]))


def checks_in(modules):
    return {
        (call.args[0].value, name)
        for module in modules
        for scope, call in calls(module, "Check")
        for name in names_of(call.args[1], scope, module)
    }


def test_the_page_has_every_check_that_the_code_can_give_and_no_other():
    listed = {(entry.section, name) for entry in ENTRIES for name in entry.names}
    made = {(f"The {layer} layer", name) for layer, name in checks_in(source_of("bench"))}
    assert made == listed


def test_a_new_check_is_found_behind_a_helper_or_else_refused():
    helper = "def _most(limit, name): return Check('analog', name, 'pass')\n"
    code = helper + "def score(s): return [_most(1, f'{s}.sag'), _most(2, 'ripple')]"
    assert checks_in([ast.parse(code)]) == {("analog", "SIGNAL.sag"), ("analog", "ripple")}
    with pytest.raises(AssertionError, match="cannot tell"):
        checks_in([ast.parse(helper + "def score(s): return _most(1, s.title)")])


def test_every_item_of_the_page_is_an_entry():
    assert len(ENTRIES) == TEXT.count("\n- ")


def test_every_quoted_phrase_is_in_a_message():
    modules = source_of("bench", "dut", "instruments", "reports")
    strings = []
    for module in modules:
        docstrings = {node.value for node in ast.walk(module) if isinstance(node, ast.Expr)}
        constants = (n for n in ast.walk(module) if isinstance(n, ast.Constant))
        strings += [str(node.value) for node in constants if node not in docstrings]
    said = "\n".join([*strings, os.strerror(errno.ENOSPC)])
    assert [text for entry in ENTRIES for text in entry.phrases if text not in said] == []


@pytest.mark.parametrize(
    ("check", "words"),
    [
        (Check("analog", "ib.hum", "fail"), "Shield the wire"),
        (Check("analog", "witness.wiring", "fail"), "The witness did not see"),
        (Check("firmware", "lag", "fail"), "old samples"),
        (Check("firmware", "meter.gain", "fail"), "same ADC codes"),
        (Check("protection", "loop", "fail", expectation="loop rises"), "did not meet"),
        (Check("protection", "a", "fail", message="it is quiet at both 1 and 2"), "no change"),
        (Check("link", "bench", "error", message="there is no serial port COM3"), "list_ports"),
        (Check("link", "running", "fail", message="crashed with 6. It answered none of"), "Debug"),
        (Check("link", "bench", "error", message="something new"), "Look up the message"),
    ],
)
def test_a_check_finds_its_entry(check, words):
    assert words in advice.entry_for(check, ENTRIES).text


def failed(layer, name, verdict="fail", id="a", **keys):
    return case(id, verdict, Check(layer, name, verdict), **keys)


@pytest.mark.parametrize(
    ("run", "section"),
    [
        *((made_run(failed(layer, "x")), f"The {layer} layer") for layer in LAYERS),
        (made_run(failed("link", "bench", "error")), "Bench errors"),
        (made_run(problem="no port"), "Bench errors"),
        (made_run(case("a", "skip")), "Skipped cases"),
        (made_run(case("a", "fail", known_failure="slow"), regressions=["drift"]), "Regressions"),
    ],
)
def test_the_terminal_and_the_report_name_the_section(tmp_path, capsys, run, section):
    assert section_for(run) == section
    assert f"\n## {section}\n" in TEXT
    show_run(stored(tmp_path / "run", run), run)
    out = capsys.readouterr().out
    assert f'What to try: {PAGE}, under "{section}"\n' in out
    assert re.search(r"^What to try: .*\n[A-Z ]+: .*\nResults: ", out, re.MULTILINE)
    report = (tmp_path / "run/report.html").read_text(encoding="utf-8")
    assert f"troubleshooting.md in relaybench’s manual, under “{section}”" in report
    assert str(PAGE.parent) not in report


def test_a_run_that_passes_is_given_no_advice(tmp_path, capsys):
    run = made_run(case(), case("b", "fail", known_failure="slow"))
    show_run(stored(tmp_path / "run", run), run)
    assert "What to try" not in capsys.readouterr().out
    assert "What to try" not in (tmp_path / "run/report.html").read_text(encoding="utf-8")


def test_the_report_quotes_each_piece_of_advice_once(tmp_path):
    run = made_run(failed("analog", "ia.gain"), failed("analog", "<b>.offset", id="b"))
    report = (stored(tmp_path / "run", run) / "report.html").read_text(encoding="utf-8")
    assert report.count("then run <code>relaybench calibrate</code>.") == 1
    assert "analog: ia.gain, analog: &lt;b&gt;.offset" in report


def test_a_report_is_written_though_the_manual_is_gone(tmp_path, monkeypatch):
    monkeypatch.setattr(advice, "troubleshooting_page", lambda: tmp_path / "gone.md")
    folder = stored(tmp_path / "run", made_run(failed("analog", "ia.gain")))
    assert "Failures" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_command_ends_with_the_pointer_and_then_its_bench_error(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    assert command(tmp_path, "firmware", "build", "--target", "host") == 3
    pointer, error = capsys.readouterr().err.splitlines()
    assert pointer == f'What to try: {PAGE}, under "Bench errors"'
    assert error.startswith("bench error: CC is set to")


def test_bad_input_is_not_sent_there(tmp_path, capsys):
    assert command(tmp_path, "check", write(tmp_path, STEP_TRIPS + "colour: red")) == 2
    assert "What to try" not in capsys.readouterr().err


def test_doctor_points_there_after_a_fault(tmp_path, capsys):
    bench = write(tmp_path, "simulate: {generators: [keysight], faults: [{input: 1, wire: 0}]}")
    assert command(tmp_path, "doctor", "--bench", bench) == 3
    assert capsys.readouterr().out.splitlines()[-2] == f"What to try: {PAGE}"
