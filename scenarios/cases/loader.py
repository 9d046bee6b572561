"""From a scenario file to its cases."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from reference import ALGORITHMS, Algorithm, Chain, Sampling
from scenarios.cases.archive import Archive
from scenarios.cases.blocks import add_block
from scenarios.cases.case import Case, OwnRelay, Step
from scenarios.cases.characteristics import read_characteristics
from scenarios.cases.confirming import (
    FIRST_STATE,
    LONGER,
    Stop,
    first_state,
    lengthened,
    state_times,
    stopped,
    tested_state,
)
from scenarios.cases.expectations import Expectation, Subject, decision_output, read_expectations
from scenarios.cases.layout import MOST_SAMPLES, Scenario
from scenarios.cases.misspelt import check_states, check_varied
from scenarios.cases.naming import Namer
from scenarios.cases.outputs import read_outputs
from scenarios.cases.search import Search, read_search
from scenarios.cases.sweep import Change, Row, as_written, path_name, read_sweep, value_path
from scenarios.models import SOURCES, Context, Order, Source, Stimulus, orders_of
from scenarios.models.record import RecordSource
from scenarios.models.states import States
from scenarios.parsing import limits
from scenarios.parsing.errors import InputError, Invalid, choose, quoted, under
from scenarios.parsing.includes import read_scenario_tree
from scenarios.parsing.schema import (
    Section,
    as_mapping,
    find_key,
    match_keys,
    required_key,
    validate,
)
from scenarios.parsing.tree import Keys, Place, Table, follow, located, with_value
from scenarios.parsing.units import parse_count, parse_text

_LARGE_SWEEP = 500
_SHORT_LIST = 100


def load_cases(
    path: Path, algorithms: Mapping[str, Algorithm] = ALGORITHMS, for_firmware: bool = True
) -> list[Case]:
    """Every case of the scenario. Raises InputError.

    Without `for_firmware`, a setting that means nothing in float32 is only a warning.
    """
    root = read_scenario_tree(path)
    with located(root):
        with under("seed"):
            seed = parse_count(root.get("seed", 0))
        axes = read_sweep(root, seed)
    builder, namer = _Builder(Archive(path, root), algorithms, for_firmware), Namer(axes)
    # A value that goes too far is at a range's end or in a short list. Those are tried first,
    # since thousands of combinations may come before them.
    if math.prod(map(len, axes)) > _LARGE_SWEEP:
        for index in range(-1, min(max(map(len, axes)), _SHORT_LIST)):
            builder.combine([rows[index % len(rows)] for rows in axes])
    cases: dict[str, Case] = {}
    made_from: dict[str, tuple[Row, ...]] = {}
    for rows in itertools.product(*axes):
        case, source = builder.combine(rows)
        name, parameters = namer.name(path.stem, rows, partial(_words, source, case.chain))
        if name in cases:
            repeat = next(
                new for new, old in zip(rows, made_from[name], strict=True) if new is not old
            )
            raise repeat.place.error(f"sweep: this repeats the case {name}")
        cases[name] = replace(case, id=name, parameters=parameters)
        made_from[name] = rows
    _refuse_unjudged(root, cases.values())
    check_varied(root, _varied(root, axes, cases.values()), _read(cases.values()))
    return list(cases.values())


def _refuse_unjudged(root: Table, cases: Iterable[Case]) -> None:
    for case in cases:
        scored = case.own_relay and any(each.reference for each in case.own_relay.outputs.values())
        if case.own_relay and not (case.expectations or case.search or scored):
            place = follow(root, ("relay", "outputs"))[0]
            raise place.error("nothing is expected of these outputs, so any relay would pass")


def _read(cases: Iterable[Case]) -> set[str]:
    """The signals that may reach the relay. One with its own settings may read any."""
    chains = {(case.chain, bool(case.own_relay)) for case in cases}
    return {
        name for chain, own in chains for name in (chain.signals if own else chain.used_signals)
    }


def _varied(root: Table, axes: list[list[Row]], cases: Iterable[Case]) -> dict[Keys, Place]:
    """Each path that the sweep or a search sets, and where it is written."""
    searched = {case.search.vary for case in cases if case.search}
    paths = dict.fromkeys(map(value_path, searched), follow(root, ("search", "vary"))[0])
    return paths | {each.keys: each.origin for rows in axes for row in rows for each in row.changes}


def _changed(root: Table, changes: Iterable[Change]) -> Table:
    # A path inside another swept value is set after that value.
    for change in sorted(changes, key=lambda each: len(each.keys)):
        try:
            root = with_value(root, change.keys, change.value, change.place)
        except Invalid as error:
            raise change.origin.error(f"{'.'.join(change.keys)}: {error}") from None
    return root


class _Builder:
    """Builds the cases of one file, which share a chain wherever their relays are the same."""

    def __init__(
        self, archive: Archive, algorithms: Mapping[str, Algorithm], for_firmware: bool
    ) -> None:
        self._archive = archive
        self._algorithms = algorithms
        self._for_firmware = for_firmware
        self._chains: dict[str, Chain] = {}

    def combine(self, rows: Iterable[Row]) -> tuple[Case, Source]:
        changes = [change for row in rows for change in row.changes]
        return self._build(_changed(self._archive.root, changes), changes)

    def _build(self, root: Table, changes: list[Change]) -> tuple[Case, Source]:
        try:
            case, source = self._case(root, changes)
        except InputError as error:
            raise self._blame(error, changes) from None
        if case.search is not None:
            # The bench must not be the first to find that an end of the range is bad input.
            case.at(case.search.low)
            case.at(case.search.high)
        return case, source

    def _blame(self, error: InputError, changes: list[Change]) -> InputError:
        """Names the swept values, unless the file has the same fault without them."""
        if not changes or any(change.place == (error.path, error.line) for change in changes):
            return error
        try:
            self._case(self._archive.root, [])
        except InputError as unswept:
            if unswept.args == error.args:
                return error
        values = ", ".join(f"{each.keys[-1]} {quoted(str(each.value).strip())}" for each in changes)
        return InputError(error.path, error.line, f"{error.reason} (in the case with {values})")

    def _case(
        self, root: Table, changes: list[Change], orders: tuple[Order, ...] = ()
    ) -> tuple[Case, Source]:
        with located(root):
            scenario = validate(Scenario, root)
            with under("source"):
                source = _source(scenario.source)
                stimulus = self._stimulus(source, scenario, root, orders)
            full_scale = _full_scales(scenario, stimulus)
            chain_at = partial(self._chain, root, scenario, stimulus)
            chain = chain_at(_samples_per_cycle(scenario))
            with under("source"):
                strays = check_states(source, chain.used_signals)
            own = _own_relay(scenario, source, chain, chain_at)
            subject = Subject(
                own.nodes if own else chain.outputs, 1 / chain.sampling.rate, stimulus
            )
            search = _search(scenario, root, subject, changes)
            case = Case(
                id=self._archive.path.stem,
                name=self._archive.path.stem,
                path=self._archive.path,
                description=scenario.description,
                tags=tuple(dict.fromkeys(scenario.tags)),
                parameters={},
                frequency=scenario.frequency,
                stimulus=stimulus,
                duration=stimulus.duration,
                chain=chain,
                full_scale=full_scale,
                expectations=tuple(_expectations(scenario, root, subject)),
                search=search,
                budget=scenario.relay.budget,
                warnings=(*stimulus.warnings, *strays, *_cautions(chain)),
                _archive=self._archive,
                _shot=partial(self._shot, root, changes, search),
                own_relay=own,
                signals=match_keys(scenario.signals, stimulus.units),
                known_failure=scenario.known_failure,
                state_times=state_times(source),
                trips=_trips(subject),
                written=root,
                characteristics=read_characteristics(scenario.characteristics, subject),
            )
        return case, source

    def _shot(self, root: Table, changes: list[Change], search: Search | None, value: Step) -> Case:
        if isinstance(value, str):
            return self._case(root, changes, orders_of(value))[0]
        if search is None:
            case, source = self._build(root, changes)
            assert isinstance(source, States)
            if value == FIRST_STATE:
                return self._with_source(case, first_state(source), root)
            stop = Stop.of(value)
            source = stopped(source, case.expectations[stop.expectation], stop)
            return self._with_source(case, source, root)
        longer = math.isinf(value)
        value = search.near + math.copysign(search.within, value) if longer else float(value)
        place, origin = (follow(root, ("search", *keys))[0] for keys in ((), ("vary",)))
        text = as_written(value, search.unit, search.percent)
        change = Change(value_path(search.vary), text, place, origin)
        shot = _changed(root, [change])
        del shot["search"]
        case, source = self._build(shot, [*changes, change])
        if not longer:
            return case
        if isinstance(source, States):
            source = lengthened(source, tested_state(search.vary, case.state_times))
            return self._with_source(case, source, shot)
        duration = min(LONGER * case.duration, limits.DURATION)  # a model's last state carries on
        return replace(case, duration=duration, expectations=())

    def _with_source(self, case: Case, source: States, root: Table) -> Case:
        """The expectations do not speak of another source."""
        with located(root), under("source"):
            stimulus = self._stimulus(source, validate(Scenario, root), root)
        return replace(
            case,
            stimulus=stimulus,
            duration=stimulus.duration,
            expectations=(),
            state_times=state_times(source),
        )

    def _stimulus(
        self, source: Source, scenario: Scenario, root: Table, orders: tuple[Order, ...] = ()
    ) -> Stimulus:
        # A record is found beside the file that names it, which may be an included one.
        key = find_key("file", scenario.source)
        written_in = follow(root, ("source", key))[0].path if key else self._archive.path
        units = {name: s.unit for name, s in scenario.signals.items() if s.unit is not None}
        stimulus = source.build(
            Context(
                frequency=scenario.frequency,
                samples_per_cycle=_samples_per_cycle(scenario),
                folder=written_in.parent,
                seed=scenario.seed,
                units=units,
                orders=orders,
            )
        )
        if stimulus.duration > limits.DURATION:
            raise Invalid(
                f"it lasts {stimulus.duration:g} s, over the limit of {limits.DURATION:g} s",
                "duration",
            )
        if key:
            self._archive.records[written_in, scenario.source[key]] = stimulus.files
        return stimulus

    def _chain(self, root: Table, scenario: Scenario, stimulus: Stimulus, per_cycle: int) -> Chain:
        sampling = Sampling(per_cycle, scenario.frequency)
        for_firmware = self._for_firmware and not scenario.relay.outputs
        key = repr((sampling, stimulus.units, scenario.relay.blocks, for_firmware))
        if key not in self._chains:
            chain = Chain(sampling, stimulus.units)
            for name, written in scenario.relay.blocks.items():
                with located(root), under("relay", "blocks", name):
                    block = add_block(chain, name, as_mapping(written), self._algorithms)
                    for caution in block.cautions:
                        if caution.unfit_for_firmware and for_firmware:
                            raise Invalid(caution.reason, caution.key)
            self._chains[key] = chain
        return self._chains[key]


def _samples_per_cycle(scenario: Scenario) -> int:
    return scenario.relay.samples_per_cycle or MOST_SAMPLES


def _own_relay(
    scenario: Scenario, source: Source, chain: Chain, chain_at: Callable[[int], Chain]
) -> OwnRelay | None:
    if not scenario.relay.outputs:
        return None
    with under("relay", "outputs"):
        outputs = read_outputs(scenario.relay.outputs, chain)
    # A circuit gives every signal that it has. These two give only what the user wrote.
    written = chain.signals if isinstance(source, States | RecordSource) else chain.used_signals
    return OwnRelay(outputs, tuple(written), scenario.relay.samples_per_cycle, chain_at)


def _source(written: Mapping[str, object]) -> Source:
    key = required_key(written, "model")
    with under(key):
        name = choose(parse_text(written[key]), SOURCES, "model")
    settings = {other: value for other, value in written.items() if other != key}
    if "model" in SOURCES[name].model_fields:
        settings = {"model": name, **settings}
    return validate(SOURCES[name], settings)


def _full_scales(scenario: Scenario, stimulus: Stimulus) -> dict[str, float]:
    with under("signals"):
        signals = match_keys(scenario.signals, stimulus.units, what="signal")
    peaks = {}
    for name, signal in signals.items():
        unit = stimulus.units[name]
        if signal.unit not in (None, unit):
            raise Invalid(f"the source gives {name} in {unit}", "signals", name, "unit")
        if signal.full_scale is not None:
            with under("signals", name, "full_scale"):
                peaks[name] = signal.full_scale.to(unit)
                if peaks[name] <= 0:
                    raise Invalid("a full scale must be above zero")
    return peaks


def _expectations(scenario: Scenario, root: Table, subject: Subject) -> Iterator[Expectation]:
    for index, entry in enumerate(scenario.expect):
        with under("expect", index):
            checks = read_expectations(entry, follow(root, ("expect", index))[0], subject)
        yield from checks


def _search(
    scenario: Scenario, root: Table, subject: Subject, changes: list[Change]
) -> Search | None:
    if scenario.search is None:
        return None
    with under("search"):
        if subject.stimulus.answer:
            raise Invalid(
                "a search asks only whether the relay operates, which no answer of a breaker can "
                "change; leave out 'source.breaker', or use a sweep"
            )
        search = read_search(scenario.search, root.places["search"].line, subject.nodes)
        keys = value_path(search.vary)
        if keys[0] in ("search", "expect"):
            raise Invalid("a search varies the source or the relay", "vary")
        if any(path_name(change.keys) == path_name(keys) for change in changes):
            raise Invalid("this path is swept too; a search sets it alone", "vary")
    return search


def _trips(subject: Subject) -> dict[str, tuple[str, ...]]:
    answer = subject.stimulus.answer
    trips: dict[str, tuple[str, ...]] = {}
    for poles, written in answer.keys.trip.items() if answer else ():
        with under("source", "breaker", "trip"):
            names = tuple(decision_output(name, subject.nodes) for name in written)
        trips |= {pole: (*trips.get(pole, ()), *names) for pole in poles}
    return trips


def _cautions(chain: Chain) -> list[str]:
    return [f"{block.name}: {each.reason}" for block in chain.blocks for each in block.cautions]


def _words(source: Source, chain: Chain) -> Iterator[str]:
    yield from SOURCES
    for block in chain.blocks:
        yield block.algorithm.name
        yield from (value for value in block.settings.values() if isinstance(value, str))
    for node in chain.outputs.values():
        yield from node.output.labels
    yield from _texts(source)


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Section | tuple):
        for part in vars(value).values() if isinstance(value, Section) else value:
            yield from _texts(part)
