"""A sample's outcomes, added up for the terminal and for a JSON file."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from bench.tools.mutation.campaign import Outcome
from bench.tools.mutation.corpus import Effect
from reports.results import LAYERS, printable

_EFFECTS: dict[Effect, str] = {
    "behaviour": "changes behaviour",
    "rounding": "changes only rounding",
    "refusal": "changes only refusals",
    "none": "changes nothing found",
}


def tally(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Each score is a share from 0 to 1, or None if no mutant changed behaviour."""
    effects = {effect: _count([o for o in outcomes if o.effect == effect]) for effect in _EFFECTS}
    changing = effects["behaviour"]

    def share(caught: int, others: int = 0) -> float | None:
        return caught / (changing["mutants"] + others) if changing["mutants"] else None

    return {
        "score": share(changing["caught"]),
        "score_with_rounding": share(changing["caught"], effects["rounding"]["mutants"]),
        "score_of_protection_alone": share(changing["caught_by_protection_alone"]),
        "not_compiled": sum(outcome.effect is None for outcome in outcomes),
        "effects": effects,
    }


def to_json(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    return tally(outcomes) | {"mutants": [asdict(outcome) for outcome in outcomes]}


def to_text(outcomes: Sequence[Outcome]) -> str:
    totals = tally(outcomes)
    lines = []
    for outcome in sorted(outcomes, key=lambda one: (one.mutant.file, one.mutant.offset)):
        if outcome.effect == "behaviour" and outcome.caught is None:
            lines += [f"survived: {outcome.mutant}", f"    {outcome.evidence}"]
    lines += [""] * bool(lines)
    headings = ("mutants", "caught", *LAYERS, "protection alone")
    lines.append(f"{'':21}  {'  '.join(headings)}")
    for effect, words in _EFFECTS.items():
        row = totals["effects"][effect]
        counts = (row["mutants"], row["caught"], *row["layers"].values())
        cells = zip((*counts, row["caught_by_protection_alone"]), headings, strict=True)
        lines.append(f"{words:21}  " + "  ".join(f"{n:{len(heading)}}" for n, heading in cells))
    lines += [f"{'does not compile':21}  {totals['not_compiled']:7}", ""]
    if totals["score"] is None:
        lines.append("No mutant changed behaviour, so there is no score.")
    else:
        changing = totals["effects"]["behaviour"]
        lines += [
            f"Caught {changing['caught']} of the {changing['mutants']} that change behaviour:"
            f" {_percent(totals['score'])}",
            f"With rounding changes as survivors: {_percent(totals['score_with_rounding'])}",
            f"By the protection layer alone: {_percent(totals['score_of_protection_alone'])}",
        ]
    return "\n".join(map(printable, lines))


def _count(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    layers = Counter(outcome.caught.layer for outcome in outcomes if outcome.caught)
    return {
        "mutants": len(outcomes),
        "caught": layers.total(),
        "layers": {layer: layers[layer] for layer in LAYERS},
        "caught_by_protection_alone": sum(bool(one.caught_by_protection) for one in outcomes),
    }


def _percent(share: float) -> str:
    """Rounded down, so that a survivor never reads as 100 %."""
    return f"{int(share * 1000 + 1e-9) / 10:.1f} %"
