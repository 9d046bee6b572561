"""What a mutant changes, told by comparing it with the original on a large random corpus."""

import bisect
import itertools
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from bench.scoring.firmware import score_output, wrap_degrees
from bench.tools.mutation.drawing import Random, Sketch, ends_of_ranges
from bench.tools.mutation.suite import alike, samples_of
from dut import BoardError, BoardInfo, Capture, Channel, Observation, Series, Setup
from dut.protocol import Command, Kind, setup_commands
from dut.simulation import FedBoard
from reference import ALGORITHMS, Algorithm, Chain, Node, Setting, Trace

Effect = Literal["behaviour", "rounding", "refusal", "none"]

_SEED = 1
_BLOCKS_A_TRIAL = 3
_DRAWS, _DRAWS_A_SETTING = 8, 8
_STRETCHES = 5
_RATES_TRIED = 20
_ROUNDING_SHARE = 2e-5  # of an output's peak: the firmware bound of a well-conditioned block
_OWN_ERRORS = 16  # where an output is ill-conditioned, the original's own error shows by how much
_WRONG_SETTINGS = (-1.0, 0.0, 1.0, 2.0, 2.5, 3.0, 8.0, 97.0, 1001.0, 3601.0, 4097.0)
_LONGEST_LAG = 256
_ROOMS = (4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256, 512, 1024, 2048)  # in samples of a lag


@dataclass(frozen=True)
class _Trial:
    setup: Setup
    original: Observation

    @cached_property
    def reference(self) -> dict[str, Trace]:
        rows = zip(self.setup.channels, samples_of(self.original).codes, strict=True)
        return self.setup.chain.evaluate({c.signal: c.trace(codes) for c, codes in rows})

    def material_change(self, capture: Capture) -> str:
        """Names an output that rounding does not explain, if there is one."""
        chain = self.setup.chain
        if not capture.link.clean:
            return capture.link.problem or "its capture is damaged"
        for name, before in samples_of(self.original).outputs.items():
            if _is_material(
                chain.outputs[name], before, capture.outputs[name], self.reference[name]
            ):
                block_name, _, output = name.partition(".")
                block = next(block for block in chain.blocks if block.name == block_name)
                settings = "".join(f", {key}={_short(v)}" for key, v in block.settings.items())
                rate = f"{chain.sampling.samples_per_cycle} samples a cycle"
                return f"{block.algorithm.name}.{output} changes at {rate}{settings}"
        return ""


class Corpus:
    """It is the same for every seed and suite, so a mutant's effect is its own."""

    def __init__(self, algorithms: Sequence[Algorithm], original: Path) -> None:
        random = np.random.default_rng(_SEED)
        self._trials: list[_Trial] = []
        for sketch in _sketches(algorithms, random):
            try:
                with FedBoard(original) as board:
                    capture = board.play(sketch.setup(), sketch.codes(_STRETCHES))
            except BoardError:
                continue  # more than the original can hold
            self._trials.append(_Trial(sketch.setup(), capture))
        with FedBoard(original) as board:
            self._misuses = list(_misuses(algorithms, random, board))
        self._refusals = self._statuses(original)

    def __len__(self) -> int:
        return len(self._trials)

    def effect(self, image: Path) -> tuple[Effect, str]:
        """With the evidence for a change of behaviour."""
        differs = False
        try:
            with FedBoard(image) as board:
                for trial in self._trials:
                    capture = board.play(trial.setup, samples_of(trial.original).codes)
                    if not alike(capture, trial.original):
                        differs = True
                        if change := trial.material_change(samples_of(capture)):
                            return "behaviour", change
        except BoardError as error:
            return "behaviour", str(error)
        if differs:
            return "rounding", ""
        return "none" if self._statuses(image) == self._refusals else "refusal", ""

    def _statuses(self, image: Path) -> list[int] | None:
        try:
            with FedBoard(image) as board:
                return [status for commands in self._misuses for status in board.statuses(commands)]
        except BoardError:
            return None


def _is_material(node: Node, before: Series, after: Series, reference: Trace) -> bool:
    """It is if it leaves the reference's range, and also if it is far larger than rounding where
    that range is wide or endless. So a range that is too lax does not hide a change."""
    if np.array_equal(before.value, after.value, equal_nan=True):
        return False
    was, now = (score_output("", node, one, reference, None).verdict for one in (before, after))
    if now == "fail" and was != "fail":
        return True
    if node.output.kind == "decision":
        return was == "fail"
    change, error = after.value - before.value, before.value - reference.value
    if node.output.kind == "angle":
        change, error = wrap_degrees(change), wrap_degrees(error)
    rounding = _ROUNDING_SHARE * np.abs(before.value).max() + _OWN_ERRORS * np.abs(error).max()
    return not np.abs(change).max() <= rounding


def _short(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float | complex) else str(value)


def _sketches(algorithms: Sequence[Algorithm], random: Random) -> Iterator[Sketch]:
    """Blocks share a trial, so that one that writes past its memory has a neighbour to spoil."""
    draws = [a for a in algorithms for _ in range(_DRAWS + _DRAWS_A_SETTING * len(a.settings))]
    order = random.permutation(len(draws))
    for first in range(0, len(draws), _BLOCKS_A_TRIAL):
        sketch = Sketch(random)
        if sum(sketch.add(draws[index]) for index in order[first : first + _BLOCKS_A_TRIAL]):
            yield sketch
    for algorithm in algorithms:
        for setting, end in ends_of_ranges(algorithm):
            yield from _alone(algorithm, random, (setting, end))


def _alone(
    algorithm: Algorithm, random: Random, extreme: tuple[Setting, float] | None = None
) -> Iterator[Sketch]:
    """One sketch of one block, unless it works at none of the sample rates that are drawn."""
    sketches = (Sketch(random) for _ in range(_RATES_TRIED))
    return itertools.islice((one for one in sketches if one.add(algorithm, extreme)), 1)


def _misuses(
    algorithms: Sequence[Algorithm], random: Random, original: FedBoard
) -> Iterator[list[Command]]:
    """Each algorithm with each of its settings made wrong, and with too little memory left."""
    info = original.info
    for sketch in (one for algorithm in algorithms for one in _alone(algorithm, random)):
        *before, block = (c for c in setup_commands(sketch.setup(), info) if c.kind != Kind.STREAMS)
        name_end = 1 + block.body[0]
        commands = []
        for place in range(block.body[name_end + 1]):
            for wrong in _WRONG_SETTINGS:
                body = bytearray(block.body)
                struct.pack_into("<f", body, name_end + 4 + 4 * place, wrong)
                commands += [*before, block._replace(body=bytes(body))]
        if "difference" in info.algorithms:
            most = bisect.bisect(
                range(1, (info.limits.blocks - len(before)) * _LONGEST_LAG),
                False,
                key=lambda lag: any(original.statuses([*before, *_filler(lag, sketch, info)])),
            )
            for room in _ROOMS:
                commands += [*before, *_filler(max(0, most - room), sketch, info), block]
        yield commands


def _filler(lag: int, sketch: Sketch, info: BoardInfo) -> list[Command]:
    """Blocks that only take up memory, in proportion to `lag`."""
    chain = Chain(sketch.chain.sampling, {"x": ""})
    for done in range(0, lag, _LONGEST_LAG):
        settings = {"lag": min(_LONGEST_LAG, lag - done)}
        chain.add(f"filler{done}", ALGORITHMS["difference"], {"x": "x"}, settings)
    return setup_commands(Setup(chain, (Channel("x", 0, 0, 1),), ()), info)[1:]
