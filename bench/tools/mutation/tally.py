"""A sample's outcomes, added up for the terminal and for a JSON file."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict
from statistics import NormalDist
from typing import Any

from bench.tools.mutation.campaign import Outcome
from bench.tools.mutation.corpus import Effect
from bench.tools.mutation.mutants import Mutant
from reports.results import LAYERS, printable

_EFFECTS: dict[Effect, str] = {
    "behaviour": "changes behaviour",
    "rounding": "changes only rounding",
    "refusal": "changes only refusals",
    "none": "changes nothing found",
}
_COLUMNS = {
    "mutants": "mutants",
    "wrong_value": "wrong value",
    "refusal_or_crash": "refusal or crash",
    "not_caught": "not caught",
    "caught_by_protection_alone": "protection alone",
}


def tally(outcomes: Sequence[Outcome], first_catch: bool = False) -> dict[str, Any]:
    """Each score is a share from 0 to 1, or None if it has no mutant to count or was not sought."""
    effects = {
        effect: _count([one for one in outcomes if one.effect == effect], first_catch)
        for effect in _EFFECTS
    }
    changing = effects["behaviour"]
    by_value, running = changing["wrong_value"], changing["wrong_value"] + changing["not_caught"]
    changers = [one for one in outcomes if one.effect == "behaviour"]

    def share(caught: int | None, others: int = 0) -> float | None:
        return caught / (len(changers) + others) if changers and caught is not None else None

    def split(key: Callable[[Mutant], str]) -> dict[str, Any]:
        return {
            name: _count([one for one in changers if key(one.mutant) == name], first_catch)
            for name in sorted({key(one.mutant) for one in changers})
        }

    return {
        "score_by_value": by_value / running if running else None,
        "score_by_value_interval": _interval(by_value, running) if running else None,
        "score": share(changing["caught"]),
        "score_with_rounding": share(changing["caught"], effects["rounding"]["mutants"]),
        "score_of_protection_alone": share(changing["caught_by_protection_alone"]),
        "not_compiled": sum(outcome.effect is None for outcome in outcomes),
        "effects": effects,
        "folders": split(lambda mutant: mutant.file.partition("/")[0]),
        "kinds": split(lambda mutant: mutant.kind),
    }


def to_json(outcomes: Sequence[Outcome], first_catch: bool = False) -> dict[str, Any]:
    return tally(outcomes, first_catch) | {"mutants": [asdict(outcome) for outcome in outcomes]}


def to_text(outcomes: Sequence[Outcome], first_catch: bool = False) -> str:
    totals = tally(outcomes, first_catch)
    lines = []
    for outcome in sorted(outcomes, key=lambda one: (one.mutant.file, one.mutant.offset)):
        if outcome.effect == "behaviour" and outcome.caught is None:
            lines += [f"survived: {outcome.mutant}", f"    {outcome.evidence}"]
    lines += [""] * bool(lines)
    rows = {words: totals["effects"][effect] for effect, words in _EFFECTS.items()}
    changing = totals["effects"]["behaviour"]
    parts = {f"  in {name}/": row for name, row in totals["folders"].items()}
    columns = {key: words for key, words in _COLUMNS.items() if changing[key] is not None}
    lines.append(f"{'':21}  {'  '.join(columns.values())}")
    for name, row in ({_EFFECTS["behaviour"]: changing} | parts | rows).items():
        cells = (f"{row[key]:{len(heading)}}" for key, heading in columns.items())
        lines.append(f"{name:21}  {'  '.join(cells)}")
    lines += [f"{'does not compile':21}  {totals['not_compiled']:7}", ""]
    if totals["score"] is None:
        lines.append("No mutant changed behaviour, so there is no score.")
    if totals["score_by_value"] is not None:
        low, high = map(_percent, totals["score_by_value_interval"])
        lines.append(
            f"A wrong value caught {changing['wrong_value']} of the"
            f" {changing['wrong_value'] + changing['not_caught']} that run and change behaviour:"
            f" {_percent(totals['score_by_value'])} (95 % interval: {low} to {high})"
        )
    if totals["score"] is not None:
        lines += [
            f"With refusals and crashes, caught {changing['caught']} of the {changing['mutants']}"
            f" that change behaviour: {_percent(totals['score'])}",
            f"With rounding changes as survivors: {_percent(totals['score_with_rounding'])}",
        ]
    if totals["score_of_protection_alone"] is not None:
        lines.append(
            f"By the protection layer alone: {_percent(totals['score_of_protection_alone'])}"
        )
    return "\n".join(map(printable, lines))


def _count(outcomes: Sequence[Outcome], first_catch: bool) -> dict[str, Any]:
    """The link layer fails where a mutant refuses, crashes, hangs or garbles its frames."""
    layers = Counter(outcome.caught.layer for outcome in outcomes if outcome.caught)
    alone = sum(bool(outcome.caught_by_protection) for outcome in outcomes)
    return {
        "mutants": len(outcomes),
        "caught": layers.total(),
        "wrong_value": layers.total() - layers["link"],
        "refusal_or_crash": layers["link"],
        "not_caught": len(outcomes) - layers.total(),
        "layers": {layer: layers[layer] for layer in LAYERS},
        "caught_by_protection_alone": None if first_catch else alone,
    }


def _interval(caught: int, count: int) -> list[float]:
    """Wilson's, at 95 %."""
    squared = NormalDist().inv_cdf(0.975) ** 2
    spread = math.sqrt(squared * (caught * (count - caught) / count + squared / 4))
    return [(caught + squared / 2 + side * spread) / (count + squared) for side in (-1, 1)]


def _percent(share: float) -> str:
    """Rounded down, so that a survivor never reads as 100 %."""
    return f"{int(share * 1000 + 1e-9) / 10:.1f} %"
