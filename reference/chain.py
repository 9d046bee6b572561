"""A relay's list of blocks: checked as it is built, and evaluated with its error bounds."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Number

import numpy as np

from reference.algorithm import (
    INPUT_UNIT,
    Algorithm,
    BlockError,
    Caution,
    Input,
    Output,
    Sampling,
    Setting,
    Settings,
    SettingValue,
    Traces,
    Wired,
)
from reference.trace import ROUNDING, Bare, Samples, Trace
from reference.wiring import Term, find_name, parse_sum

_LARGEST_SETTING = 1e30  # float32 ends at 3e38


@dataclass(frozen=True)
class Block:
    """`inputs` has an entry for each connected input; a phasor `u` has `u.re` and `u.im`."""

    name: str
    algorithm: Algorithm
    inputs: Mapping[str, tuple[Term, ...]]
    settings: Settings
    cautions: tuple[Caution, ...]


@dataclass(frozen=True)
class Node:
    """A signal or a block's output, as later blocks and expectations see it.

    `harmonic` is set on the `re`, `im` and `angle` of a phasor, whose reference turns at that
    multiple of the nominal frequency. `first_valid` is the first sample with full windows, and
    `memory` how many samples pass before an old input has no effect. `idle` is empty unless
    the output is a mere constant with these settings, and then a sentence that says why.
    """

    output: Output
    unit: str
    harmonic: int = 0
    first_valid: int = 0
    memory: int = 0
    idle: str = ""


class Chain:
    """Blocks in the order they run. `signals` maps each signal's name to its unit."""

    def __init__(self, sampling: Sampling, signals: Mapping[str, str]) -> None:
        self.sampling = sampling
        self.signals = {name: Node(Output(name), unit) for name, unit in signals.items()}
        self.blocks: list[Block] = []
        self.outputs: dict[str, Node] = {}

    @property
    def used_signals(self) -> list[str]:
        read = {t.source for block in self.blocks for terms in block.inputs.values() for t in terms}
        return [name for name in self.signals if name in read]

    @property
    def memory(self) -> int:
        return max((node.memory for node in self.outputs.values()), default=0)

    @property
    def recovery(self) -> int:
        blocks = self.blocks
        return max((b.algorithm.recovery(b.settings, self.sampling) for b in blocks), default=0)

    def input_unit(self, algorithm: Algorithm, inputs: Mapping[str, str]) -> str:
        """The unit that INPUT_UNIT stands for in a block connected like this."""
        return self._sources(self._connect(algorithm, inputs))[0].unit

    def add(
        self,
        name: str,
        algorithm: Algorithm,
        inputs: Mapping[str, str],
        settings: Mapping[str, SettingValue],
    ) -> Block:
        """Append a block, with defaults for the settings left out. Raises BlockError."""
        if not name.isidentifier():
            raise BlockError(None, f"block name '{name}' must be letters, digits and underscores")
        if name in self.signals or any(block.name == name for block in self.blocks):
            raise BlockError(None, f"'{name}' already names a signal or a block")
        connected = self._connect(algorithm, inputs)
        resolved = _resolve_settings(algorithm, settings, self.sampling)
        cautions = (
            *algorithm.check(resolved, self.sampling),
            *self._raw(algorithm, connected),
            *self._idle_sources(connected),
            *(
                Caution(key, f"'{key}' has no effect without {need}")
                for key, need in algorithm.idle_keys(resolved, tuple(inputs)).items()
                if key in settings or key in inputs
            ),
        )
        block = Block(name, algorithm, connected, resolved, cautions)
        sources = self._sources(connected)
        self._add_outputs(block, sources, self._idle_outputs(block, sources, tuple(inputs)))
        self.blocks.append(block)
        return block

    def evaluate(self, signals: Traces, wanted: Iterable[str] | None = None) -> dict[str, Trace]:
        """The outputs that are `wanted`, by default all, named `block.output`."""
        names = list(self.outputs if wanted is None else wanted)
        known = dict(signals)
        sums: dict[tuple[Term, ...], Trace] = {}
        for block in self.blocks if wanted is None else self._blocks_behind(names):
            inputs = {}
            for key, terms in block.inputs.items():
                if len(terms) == 1 and terms[0].weight == 1:
                    inputs[key] = known[terms[0].source]
                else:
                    inputs[key] = sums[terms] = sums.get(terms) or _weighted_sum(terms, known)
            results = block.algorithm.evaluate(inputs, block.settings, self.sampling)
            for output in block.algorithm.outputs:
                known[f"{block.name}.{output.name}"] = results[output.name]
        return {name: known[name] for name in names}

    def values(self, signals: Mapping[str, Samples], wanted: Iterable[str]) -> dict[str, Samples]:
        """The values that `evaluate` gives, without the work of their ranges."""
        bare = {name: Bare.of(np.asarray(x, np.float64)) for name, x in signals.items()}
        return {name: trace.value for name, trace in self.evaluate(bare, wanted).items()}

    def _blocks_behind(self, outputs: list[str]) -> list[Block]:
        needed = {name.partition(".")[0] for name in outputs}
        for block in reversed(self.blocks):
            if block.name in needed:
                sources = (term.source for terms in block.inputs.values() for term in terms)
                needed.update(source.partition(".")[0] for source in sources)
        return [block for block in self.blocks if block.name in needed]

    def _raw(
        self, algorithm: Algorithm, connected: Mapping[str, tuple[Term, ...]]
    ) -> Iterator[Caution]:
        for name in (spec.name for spec in algorithm.inputs if spec.magnitude):
            if any(term.source in self.signals for term in connected.get(name, ())):
                yield Caution(
                    name,
                    f"'{name}' takes a magnitude, and a signal is compared sample by sample; "
                    "if it is a waveform, use a scenario that feeds it a phasor block's rms",
                )

    def _idle_sources(self, connected: Mapping[str, tuple[Term, ...]]) -> Iterable[Caution]:
        cautions: dict[str, Caution] = {}
        for place, terms in connected.items():
            key = place.partition(".")[0]
            for idle in filter(None, (self._node(term.source).idle for term in terms)):
                cautions.setdefault(key, Caution(key, f"'{key}' is fed a constant: {idle}"))
        return cautions.values()

    def _idle_outputs(self, block: Block, sources: list[Node], wired: Wired) -> dict[str, str]:
        """What is computed from constants alone is idle too."""
        fed = [node.idle for node in sources]
        if all(fed):
            return {
                output.name: f"'{block.name}.{output.name}' rests on a constant: {fed[0]}"
                for output in block.algorithm.outputs
            }
        return {
            output: f"'{block.name}.{output}' is not computed without {need}"
            for output, need in block.algorithm.idle_outputs(block.settings, wired).items()
        }

    def _node(self, name: str) -> Node:
        return self.signals.get(name) or self.outputs[name]

    def _sources(self, connected: Mapping[str, tuple[Term, ...]]) -> list[Node]:
        return [self._node(term.source) for terms in connected.values() for term in terms]

    def _add_outputs(self, block: Block, sources: list[Node], idle: Mapping[str, str]) -> None:
        algorithm, input_unit = block.algorithm, sources[0].unit
        window = algorithm.window(block.settings, self.sampling)
        memory = max(window, algorithm.memory(block.settings, self.sampling))
        memory += max(node.memory for node in sources)
        first_valid = max(node.first_valid for node in sources) + window - 1
        harmonic = block.settings.get("harmonic", max(1, *(node.harmonic for node in sources)))
        names = {output.name for output in algorithm.outputs}
        for output in algorithm.outputs:
            prefix, dot, part = output.name.rpartition(".")
            turns = part in ("re", "im", "angle") and f"{prefix}{dot}re" in names
            self.outputs[f"{block.name}.{output.name}"] = Node(
                output,
                "" if output.kind == "decision" else output.unit.replace(INPUT_UNIT, input_unit),
                harmonic if turns else 0,
                first_valid,
                memory,
                idle.get(output.name, ""),
            )

    def _connect(
        self, algorithm: Algorithm, inputs: Mapping[str, str]
    ) -> dict[str, tuple[Term, ...]]:
        _refuse_unknown(inputs, [spec.name for spec in algorithm.inputs], algorithm, "input")
        connected: dict[str, tuple[Term, ...]] = {}
        for spec in algorithm.inputs:
            if spec.name in inputs:
                try:
                    connected |= self._connect_input(spec, parse_sum(inputs[spec.name]))
                except ValueError as error:
                    raise BlockError(spec.name, str(error)) from None
            elif not spec.optional:
                raise BlockError(None, f"{algorithm.name} needs the input '{spec.name}'")
        return connected

    def _refuse_other_kind(self, spec: Input, source: str) -> None:
        if spec.kind == "phasor" and source in self.signals:
            raise ValueError(
                f"input '{spec.name}' needs a phasor, and '{source}' is a signal; "
                f"name an earlier block such as {{algorithm: fourier_full, x: {source}}}"
            )
        if spec.kind == "number" and f"{source}.rms" in self.outputs:
            raise ValueError(f"input '{spec.name}' needs one output, such as '{source}.rms'")

    def _connect_input(self, spec: Input, terms: tuple[Term, ...]) -> dict[str, tuple[Term, ...]]:
        if spec.kind == "phasor":
            known = [name.removesuffix(".re") for name in self.outputs if name.endswith(".re")]
            what, parts = "earlier phasor", [".re", ".im"]
        else:
            known = [*self.signals, *self.outputs]
            what, parts = "signal or earlier output", [""]
        for term in terms:
            self._refuse_other_kind(spec, term.source)
        found = [Term(term.weight, find_name(term.source, known, what)) for term in terms]
        nodes = [self._node(term.source + parts[0]) for term in found]
        units = sorted({node.unit or "a plain number" for node in nodes})
        if len(units) > 1:
            raise ValueError(f"cannot add {' and '.join(units)}")
        if spec.unit is not None and nodes[0].unit != spec.unit:
            raise ValueError(f"input '{spec.name}' must be in {spec.unit}, not {units[0]}")
        if spec.kind == "decision" and any(node.output.kind != "decision" for node in nodes):
            raise ValueError(f"input '{spec.name}' must be an earlier block's decision")
        return {
            spec.name + part: tuple(Term(term.weight, term.source + part) for term in found)
            for part in parts
        }


def _refuse_unknown(
    given: Mapping[str, object], known: list[str], algorithm: Algorithm, what: str
) -> None:
    for key in given:
        if key not in known:
            raise BlockError(
                key, f"{algorithm.name} has no {what} '{key}'; it has: {', '.join(known) or 'none'}"
            )


def _resolve_settings(
    algorithm: Algorithm, given: Mapping[str, SettingValue], sampling: Sampling
) -> Settings:
    _refuse_unknown(given, [setting.name for setting in algorithm.settings], algorithm, "setting")
    resolved: dict[str, SettingValue] = {}
    for setting in algorithm.settings:
        value = given.get(setting.name, setting.default)
        if value is None:
            raise BlockError(None, f"{algorithm.name} needs the setting '{setting.name}'")
        try:
            resolved[setting.name] = checked_setting(
                setting, value(sampling) if callable(value) else value
            )
        except ValueError as error:
            cause = f", its default at {sampling.samples_per_cycle} samples a cycle"
            follows_rate = callable(value)
            raise BlockError(setting.name, f"{error}{cause if follows_rate else ''}") from None
    return resolved


def checked_setting(setting: Setting, value: SettingValue) -> SettingValue:
    """The value as the setting's own type. Raises ValueError."""
    if setting.kind == "choice":
        return find_name(str(value), setting.choices, setting.name)
    if setting.kind == "flag":
        if not isinstance(value, bool):
            raise ValueError(f"{setting.name} must be true or false")
        return value
    numeric = isinstance(value, Number)
    if isinstance(value, bool | str) or not (numeric and abs(value) <= _LARGEST_SETTING):
        raise ValueError(f"{setting.name} must be a finite number")
    if setting.kind == "complex":
        return complex(value)
    if isinstance(value, complex) or (setting.kind == "integer" and value != int(value)):
        raise ValueError(
            f"{setting.name} must be a {'whole' if setting.kind == 'integer' else 'real'} number"
        )
    if value < setting.minimum:
        raise ValueError(f"{setting.name} must be at least {setting.minimum:g}, not {value:g}")
    if value > setting.maximum:
        raise ValueError(f"{setting.name} must be at most {setting.maximum:g}, not {value:g}")
    return int(value) if setting.kind == "integer" else float(value)


def _weighted_sum(terms: tuple[Term, ...], known: Traces) -> Trace:
    traces = [known[term.source] for term in terms]
    weights = np.array([term.weight for term in terms])
    values = np.array([trace.value for trace in traces])
    total = weights @ values
    if isinstance(traces[0], Bare):
        return Bare.of(total)
    inherited = np.abs(weights) @ np.array([trace.bound for trace in traces])
    # Each weight is rounded, then each product, then each partial sum.
    rounding = (len(terms) + 1) * ROUNDING * (np.abs(weights) @ np.abs(values) + inherited)
    return Trace.within(total, inherited + rounding)
