"""A small scenario to vary, and ways to load it."""

from textwrap import dedent

import pytest

from scenarios import InputError, load_cases

STEP = """\
frequency: 50 Hz
source:
  model: states
  states:
    - duration: 100 ms
      ia: {rms: 1 A, angle: -20 deg}
    - duration: 200 ms
      ia: {rms: 10 A, angle: -80 deg}
relay:
  samples_per_cycle: 32
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: phasor.rms, pickup: 4 A}
"""

LINE_FAULT = """\
frequency: 50 Hz
source: {model: line_fault, fault: {type: AG}}
relay:
  samples_per_cycle: 32
  blocks:
    select: {algorithm: phase_selector, a: ia, b: ib, c: ic, pickup: 1 A}
"""


def write(folder, text, name="step.yaml"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def load(folder, extra="", base=STEP):
    return load_cases(write(folder, base + dedent(extra)))


def refusal(folder, text):
    with pytest.raises(InputError) as caught:
        load_cases(write(folder, text))
    return caught.value


def assert_refused(folder, text, words):
    """The error must have `words`, and be at the line of `text` that ends in `#!`."""
    error = refusal(folder, text)
    marked = [n for n, line in enumerate(text.splitlines(), start=1) if line.endswith("#!")]
    assert words in error.reason
    assert (error.path.name, [error.line]) == ("step.yaml", marked)


def changed(old, new, base=STEP):
    """`base` with `old` replaced, and that line marked for assert_refused."""
    head, found, tail = base.partition(old)
    assert found
    return head + new + tail.replace("\n", " #!\n", 1)
