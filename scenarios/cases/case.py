"""One combination of a scenario's sweep, checked and ready to play."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from reference import Chain, Node
from scenarios.cases.archive import Archive
from scenarios.cases.characteristics import Characteristic
from scenarios.cases.confirming import FIRST_STATE, Stop
from scenarios.cases.expectations import Expectation
from scenarios.cases.layout import Signal
from scenarios.cases.outputs import Declared
from scenarios.cases.search import Search
from scenarios.models import Stimulus

Step = float | str
"""Tells a shot from the others of its case: see `Case.at`."""


@dataclass(frozen=True)
class OwnRelay:
    """What a scenario says of a relay with its own settings.

    `needs` are the signals that must reach it. `chain` gives the blocks at any samples a cycle,
    and raises InputError; the scenario may state the `samples_per_cycle` that it means.
    """

    outputs: Mapping[str, Declared]
    needs: tuple[str, ...]
    samples_per_cycle: int | None
    chain: Callable[[int], Chain]

    @property
    def nodes(self) -> dict[str, Node]:
        return {name: declared.node for name, declared in self.outputs.items()}


@dataclass(frozen=True, eq=False)
class Case:
    """`name` is the scenario's, and `parameters` are this case's swept values, in SI units.

    `full_scale` is the peak for each signal whose scenario fixes it, and `budget` the worst cost
    that a sample may have. Cases with the same relay share one `chain`: do not add to it.
    `own_relay` is set where the scenario declares `relay.outputs`. `state_times` has the start of
    each state and the end of the last, if the source has states. `trips` has the decisions that
    trip each pole, if the source has a breaker. `written` is the scenario with this case's swept
    values, as text, and `characteristics` has the shapes that it states, by decision.
    """

    id: str
    name: str
    path: Path
    description: str
    tags: tuple[str, ...]
    parameters: Mapping[str, str | float]
    frequency: float
    stimulus: Stimulus
    duration: float
    chain: Chain
    full_scale: Mapping[str, float]
    expectations: tuple[Expectation, ...]
    search: Search | None
    budget: int | None
    warnings: tuple[str, ...]
    _archive: Archive = field(repr=False)
    _shot: Callable[[Step], Case] = field(repr=False)
    own_relay: OwnRelay | None = field(default=None, repr=False)
    signals: Mapping[str, Signal] = field(default_factory=dict, repr=False)
    known_failure: str = ""
    state_times: tuple[float, ...] = ()
    trips: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    written: Mapping[str, Any] = field(default_factory=dict, repr=False)
    characteristics: Mapping[str, Characteristic] = field(default_factory=dict, repr=False)

    @property
    def nodes(self) -> Mapping[str, Node]:
        """The outputs that expectations and a search can name."""
        return self.own_relay.nodes if self.own_relay else self.chain.outputs

    @property
    def digest(self) -> str:
        """The SHA-256 of the scenario with its includes and records."""
        return self._archive.digest

    def save(self, folder: Path) -> Path:
        """Write a copy of the scenario that needs no other folder and gives the same case ids."""
        return self._archive.save(folder)

    def at(self, value: Step) -> Case:
        """One shot of the search: this case with `search.vary` set. Raises InputError.

        An infinite value gives the longer shot at that limit of the search. With no search, the
        value is `FIRST_STATE` or the `step` of a ramp's `Stop`. Text is the `orders_step` of the
        trips that the source's breaker answers.
        """
        ramps = [n for n, each in enumerate(self.expectations) if each.at]
        if isinstance(value, str):
            if not self.trips:
                raise ValueError(f"{self.id} has no breaker")
        elif self.search is None and not (
            self.state_times and (value == FIRST_STATE or Stop.of(value).expectation in ramps)
        ):
            raise ValueError(f"{self.id} has no search")
        return replace(self._shot(value), id=self.id, parameters=self.parameters)
