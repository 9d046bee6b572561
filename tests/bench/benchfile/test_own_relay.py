"""Bench files for a relay that is not ours."""

import pytest

from bench.benchfile.schema import load_bench
from scenarios import InputError
from tests.bench.harness import write
from tests.bench.own_relays import PYTHON_BENCH

REAL = """
generators: [one]
witness: {port: eye}
relay:
  safe_range: {low: 0 V, high: 5 V}
  inputs: {ia: {input: 1, zero: 2.5 V, per_volt: 10 A}}
  contacts: {trip: {input: 8}}
"""


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (PYTHON_BENCH, "[python, -S, relay.py]", "python relay.py", "list of arguments"),
        (PYTHON_BENCH, "simulate: {}", "generators: [one]", "add 'simulate"),
        (PYTHON_BENCH, "zero: 1.5 V", "zero: 2048", "inside the ADC's range"),
        (PYTHON_BENCH, "{input: 1}", "{pin: 1}", "a sketch's contact has a 'pin'"),
        (PYTHON_BENCH, "contacts: {trip: {input: 1}}", "", "has no output"),
        (PYTHON_BENCH, "contacts:", "text: {outputs: {i: {match: '(a'}}}\n  contacts:", "regular"),
        (
            PYTHON_BENCH,
            "contacts:",
            "text: {outputs: {TRIP: {match: a}}}\n  contacts:",
            "two outputs",
        ),
        (PYTHON_BENCH, "{input: 1}", "{pin: A1}", "A1 is 15"),
        (REAL, "input: 8", "input: 1", "carries a signal"),
        (REAL, "witness: {port: eye}", "", "only a 'witness' sees contacts"),
        (REAL, "contacts:", "port: p\n  boot: {reset: {send: R}}\n  contacts:", "needs a 'reply'"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, text, old, new, words):
    with pytest.raises(InputError, match=words) as refusal:
        load_bench(str(write(tmp_path, text.replace(old, new))))
    assert refusal.value.line


@pytest.mark.parametrize(
    ("witness", "volts"),
    [
        ("", (0, 3)),
        (", gain: 0.5", (0, 5)),
        (", gain: 0.5, offset: 1 V", (0, 4)),
        (", gain: -1, offset: 4", (1, 4)),
    ],
)
def test_the_generators_keep_to_what_is_safe_for_the_witness_too(tmp_path, witness, volts):
    bench = load_bench(str(write(tmp_path, REAL.replace("port: eye", f"port: eye{witness}"))))
    assert bench.safe_volts == volts
