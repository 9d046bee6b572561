"""A virtual bench for other programs: all that it offers must come through its addresses."""

import contextlib
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bench.benchfile.schema import FORMAT, BenchFile
from bench.virtual.server import Codes, VirtualBench
from dut import BoardError, Line
from dut.simulation import ADC_BITS, ADC_INPUTS, PtyEndpoint
from scenarios import InputError
from scenarios.parsing import Quantity, Section, fold

_PATIENCE = 6  # timeouts for the witness, whose samples wait for the program to end


@contextlib.contextmanager
def served(virtual: VirtualBench, described: BenchFile) -> Iterator[dict[str, Any]]:
    """The content of an ordinary bench file for it.

    A program's contacts are wired to the witness's free inputs. Its printed lines can be timed by
    the PC's clock only, and so have a port only in real time.
    """
    bench = virtual.bench
    stated = {"format": FORMAT, **_plain(bench), "relay": _plain(bench.relay)}
    stated["relay"]["baud"] = bench.relay.baud
    if not Path(stated.get("calibration", "")).is_file():
        stated.pop("calibration", None)  # only its default place, which a file that names it needs
    if witness := stated.get("witness"):
        witness.pop("safe_range", None)  # the default suits the virtual board
    if not bench.taps.program:
        yield stated
        return
    relay = stated["relay"]
    free = [n for n in range(ADC_INPUTS, 0, -1) if n not in bench.relay.wired_inputs]
    if len(free) < len(bench.relay.contacts):
        reason = f"the witness has {ADC_INPUTS} inputs, too few for these signals and contacts"
        raise InputError(described.path, None, reason)
    places = dict(zip(bench.relay.contacts, free, strict=False))
    for key in ("program", "boot", "contacts"):
        relay.pop(key, None)
    for each in relay["inputs"].values():
        each.pop("pin", None)
    relay["contacts"] = {name: {"input": place, "bounce": 0} for name, place in places.items()}
    relay["latches"], relay["rest"] = False, 0
    stated["timeout"] = min(_PATIENCE * bench.timeout, 600)
    with contextlib.ExitStack() as stack:
        port = None
        if relay.get("text") and described.simulate and described.simulate.realtime:
            port = stack.enter_context(contextlib.closing(PtyEndpoint(bench.relay.baud)))
            relay["port"] = port.name
        elif relay.pop("text", None) and not places:
            raise InputError(described.path, None, "its lines can be served only with --realtime")
        _wire_up(virtual, {fold(name): place for name, place in places.items()}, port)
        yield stated


def _wire_up(virtual: VirtualBench, places: dict[str, int], port: PtyEndpoint | None) -> None:
    assert virtual.bench.taps.program is not None
    runner, convert = virtual.bench.taps.program

    def with_contacts(codes: Codes, sample_rate: float) -> Codes:
        times = np.arange(codes.shape[1]) / sample_rate
        seen = runner.play(*convert(runner.program.rate, float(times[-1])))
        if seen.failure:
            raise BoardError(f"{runner.name}: {seen.failure}")
        for name, place in places.items():
            codes[place - 1] = seen.edges[name].at(times) * (2**ADC_BITS - 1)
        if port:
            arguments = port, seen.lines, virtual.board.began
            threading.Thread(target=_print_in_time, args=arguments, daemon=True).start()
        return codes

    virtual.rewire = with_contacts


def _print_in_time(port: PtyEndpoint, lines: Sequence[Line], began: float) -> None:
    with contextlib.suppress(OSError):  # the bench was stopped
        for at, line in lines:
            if at >= 0:
                time.sleep(max(began + at - time.monotonic(), 0))
                port.write(f"{line}\r\n".encode())


def _plain(value: object) -> Any:
    """As a user would write it, without the keys that have their defaults."""
    if isinstance(value, Section):
        fields = type(value).model_fields.items()
        stated = {
            f.alias or n: getattr(value, n) for n, f in fields if getattr(value, n) != f.default
        }
        return _plain(stated)
    if isinstance(value, Quantity):
        ratio = value.unit in (None, "%")
        return value.value if ratio else f"{value.value!r} {value.unit}"
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, tuple) else value
