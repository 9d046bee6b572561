"""All that is needed to repeat the run: its bench, its software and its scenarios."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from reports.results.record import Run
from reports.results.wording import quantity
from reports.writers.html.markup import Markup, join, listed, section, table, tag
from reports.writers.html.verdict import moment

_LIMIT_UNITS = {
    "gain": "%",
    "offset": "V",
    "skew": "s",
    "clock": "ppm",
    "noise": "codes",
    "trigger_delay": "s",
}


def bench_section(run: Run) -> Markup:
    facts = {
        "Started": f"{moment(run.started)}, and took {run.wall_seconds:.1f} s",
        "Baseline": run.request.get("baseline") or "",
        "Seed": str(run.seed),
        "Software": ", ".join(f"{name} {version}" for name, version in run.software.items()),
    }
    benches = run.bench.get("benches") or {run.bench.get("name", ""): run.bench}
    scenarios = Counter((case.scenario, case.scenario_hash) for case in run.cases)
    rows = [(name, str(count), digest) for (name, digest), count in scenarios.items() if digest]
    return section(
        "bench",
        "Bench and software",
        listed(facts),
        *(listed(_bench(name, bench)) for name, bench in benches.items()),
        table(("scenario", "cases", "SHA-256"), rows, "hashes") if rows else "",
    )


def _bench(name: str, bench: Mapping[str, Any]) -> dict[str, str]:
    if not bench:
        return {"Bench": "it could not be opened"}
    generators = (
        tag("div", unit["identity"], tag("small", " at ", unit["resource"]))
        for unit in bench.get("generators", ())
    )
    return {
        "Bench": name,
        "Board": _board(bench.get("board", {})),
        "Witness": " on ".join(filter(None, bench.get("witness", {}).values())),
        "Generators": join(generators),
        "Calibration": _calibration(bench.get("calibration")),
        "Front end": _front_end(bench.get("front_end")),
        "Analog limits": _limits(bench.get("limits", {})),
    }


def _board(board: Mapping[str, Any]) -> str:
    parts = [str(board.get("name", "not known"))]
    if "adc_bits" in board:
        parts.append(f"{board['adc_bits']}-bit ADC of {board.get('adc_reference', 0):.4g} V")
    if "port" in board:
        parts.append(f"on {board['port']} at {board.get('baud')} baud")
    if "protocol" in board:
        parts.append(f"protocol {board['protocol']}")
    return ", ".join(parts)


def _calibration(calibration: Mapping[str, Any] | None) -> str:
    if not calibration:
        return "none: the front end’s nominal values were used"
    wires = (
        tag(
            "div",
            f"generator {wire['generator']} channel {wire['channel']} to input {wire['input']}:"
            f" gain {wire['gain']:.5f}, offset {quantity(wire['offset'], 'V')},"
            f" skew {quantity(wire['skew'], 's')}",
        )
        for wire in calibration["wires"]
    )
    used = "; ".join([calibration["board"], *calibration["generators"]])
    return join([moment(calibration["date"]), tag("small", f" with {used}"), *wires])


def _front_end(front_end: Mapping[str, Any] | None) -> str:
    if not front_end:
        return ""
    text = f"gain {front_end['gain']:g}, offset {quantity(front_end['offset'], 'V')}"
    if front_end["cutoff"]:
        text += f", low-pass of order {front_end['order']} at {front_end['cutoff']:g} Hz"
    return text


def _limits(limits: Mapping[str, float]) -> str:
    return ", ".join(
        f"{name.replace('_', ' ')} {quantity(limits[name], unit)}"
        for name, unit in _LIMIT_UNITS.items()
        if name in limits
    )
