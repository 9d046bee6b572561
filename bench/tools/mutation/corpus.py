"""What a mutant changes, told by comparing it with the original on a large random corpus.

Its trials run one after another on one board. They hold every algorithm with random settings and
with each setting at the ends of its range; peaks from 0.1 mA to 10 kA; up to eight channels in any
order; two blocks of each kind at once; and captures and timers of over 65,536 samples.
"""

import bisect
import itertools
import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bench.scoring.firmware import score_output, wrap_degrees
from bench.tools.mutation.drawing import Random, Sketch, ends_of_ranges
from bench.tools.mutation.scout import open_scout
from bench.tools.mutation.suite import alike, samples_of
from dut import PIN, BoardError, BoardInfo, Channel, Observation, Series, Setup
from dut.protocol import Command, Kind, setup_commands
from dut.simulation import FedBoard, Script
from reference import ALGORITHMS, Algorithm, Chain, Node, Sampling, Setting, Trace

Effect = Literal["behaviour", "rounding", "refusal", "none"]

_SEED = 1
_BLOCKS_A_TRIAL = 3
_DRAWS, _DRAWS_A_SETTING = 8, 8
_BLOCKS_A_LONG_TRIAL = 12
_LONG_RATES = (20, 16)  # a 16-bit phase jumps in the first; some blocks need the second
_FULL_BOARDS, _MANY_BLOCKS, _MANY_OUTPUTS = 2, 58, 290
_PLAYED_TWICE = 10  # one trial in so many
_RATES_TRIED = 20
_ROUNDING_SHARE = 2e-5  # of an output's peak: the firmware bound of a well-conditioned block
_OWN_ERRORS = 16  # where an output is ill-conditioned, the original's own error shows by how much
_WRONG_SETTINGS = (-1.0, 0.0, 1.0, 2.0, 2.5, 3.0, 8.0, 97.0, 1001.0, 3601.0, 4097.0)
_LONGEST_LAG = 256
_ROOMS = (4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256, 512, 1024, 2048)  # in samples of a lag


@dataclass(frozen=True)
class _Trial:
    """If it is played `twice`, the second capture counts, and has no setup of its own."""

    setup: Setup
    twice: bool
    original: Observation
    script: Script

    @cached_property
    def reference(self) -> dict[str, Trace]:
        rows = zip(self.setup.channels, samples_of(self.original).codes, strict=True)
        return self.setup.chain.evaluate({c.signal: c.trace(codes) for c, codes in rows})

    def material_change(self, seen: Observation) -> str:
        """Names a change that rounding does not explain, if there is one."""
        chain, capture, original = self.setup.chain, samples_of(seen), samples_of(self.original)
        if not capture.link.clean:
            return capture.link.problem or "its capture is damaged"
        if not np.array_equal(capture.codes, original.codes):
            return "it reports other codes than its inputs had"
        if capture.sample_rate != original.sample_rate:
            return f"its sample rate is {capture.sample_rate:g}, not {original.sample_rate:g}"
        for name, before in original.outputs.items():
            if _is_material(
                chain.outputs[name], before, capture.outputs[name], self.reference[name]
            ):
                block_name, _, output = name.partition(".")
                block = next(block for block in chain.blocks if block.name == block_name)
                settings = "".join(f", {key}={_short(v)}" for key, v in block.settings.items())
                rate = f"{chain.sampling.samples_per_cycle} samples a cycle"
                after = " in a second capture" if self.twice else ""
                count = original.codes.shape[1]
                trial = f"{len(chain.blocks)} blocks, {count} samples{after}"
                return f"{block.algorithm.name}.{output} changes at {rate}{settings} ({trial})"
        if _trips(seen) == _trips(self.original) and _pin(seen) != _pin(self.original):
            return "the trip pin changes, and no block's trip does"
        return ""


class Corpus:
    """It is the same for every seed and suite, so a mutant's effect is its own."""

    def __init__(self, algorithms: Sequence[Algorithm], original: Path) -> None:
        random = np.random.default_rng(_SEED)
        self._trials: list[_Trial] = []
        with FedBoard(original) as board:
            sketches = [one for one in _sketches(algorithms, random) if _holds(board, one.setup)]
            misuses = list(_misuses(algorithms, random, board))
        with FedBoard(original) as board:
            for number, sketch in enumerate(sketches):
                twice = number % _PLAYED_TWICE == 0 and not sketch.long
                with board.recording() as script:
                    seen = _play(board, sketch.setup, sketch.codes(), twice)
                self._trials.append(_Trial(sketch.setup, twice, seen, script))
        with FedBoard(original) as board, board.recording() as self._refusals:
            board.statuses(itertools.chain(*misuses))

    def __len__(self) -> int:
        return len(self._trials)

    def effect(self, image: Path) -> tuple[Effect, str]:
        """With the evidence for a change of behaviour."""
        differs = False
        try:
            with open_scout(image) as scout:
                for trial in self._trials:
                    if board := scout.board_to_play(trial.script):
                        codes = samples_of(trial.original).codes
                        seen = _play(board, trial.setup, codes, trial.twice)
                        if not alike(seen, trial.original):
                            differs = True
                            if change := trial.material_change(seen):
                                return "behaviour", change
        except BoardError as error:
            return "behaviour", str(error)
        if differs:
            return "rounding", ""
        return "none" if self._refuses_alike(image) else "refusal", ""

    def _refuses_alike(self, image: Path) -> bool:
        try:
            with FedBoard(image) as board:
                return board.repeats(self._refusals)
        except BoardError:
            return False


def _holds(board: FedBoard, setup: Setup) -> bool:
    try:
        board.configure(setup)
    except BoardError:
        return False
    return True


def _play(board: FedBoard, setup: Setup, codes: NDArray[np.uint16], twice: bool) -> Observation:
    seen = board.play(setup, codes)
    return board.play_again(setup, codes) if twice and seen.link.clean else seen


def _trips(seen: Observation) -> list[bytes]:
    outputs = samples_of(seen).outputs
    return [series.value.tobytes() for name, series in outputs.items() if name.endswith(".trip")]


def _pin(seen: Observation) -> tuple[list[float], list[float]]:
    pin = seen.edges[PIN]
    return pin.times.tolist(), pin.values.tolist()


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
    change, error = after.value - before.value, before.value - reference.value[before.index]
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
        yield from _pairs(algorithm, random)
    yield from (_full_board(algorithms, random) for _ in range(_FULL_BOARDS))
    yield from _long(algorithms, random)


def _pairs(algorithm: Algorithm, random: Random) -> Iterator[Sketch]:
    """Two blocks of one kind, which show what they wrongly share."""
    sketches = (Sketch(random, in_full=True) for _ in range(_RATES_TRIED))
    pairs = (one for one in sketches if one.add(algorithm) and one.add(algorithm))
    return itertools.islice(pairs, 1 + min(len(algorithm.settings), 2))


def _full_board(algorithms: Sequence[Algorithm], random: Random) -> Sketch:
    sketch = Sketch(random)
    shares = np.array([len(algorithm.outputs) for algorithm in algorithms]) ** 2
    for index in random.choice(len(algorithms), _MANY_BLOCKS, p=shares / shares.sum()):
        if len(sketch.chain.blocks) < _MANY_BLOCKS and len(sketch.chain.outputs) < _MANY_OUTPUTS:
            sketch.add(algorithms[index])
    return sketch


def _long(algorithms: Sequence[Algorithm], random: Random) -> Iterator[Sketch]:
    """Every algorithm, for more samples than 16 bits can count."""
    left = list(algorithms)
    for per_cycle in _LONG_RATES:
        waiting, left = left, []
        for first in range(0, len(waiting), _BLOCKS_A_LONG_TRIAL):
            sketch = Sketch(random, long_at=per_cycle)
            left += [a for a in waiting[first : first + _BLOCKS_A_LONG_TRIAL] if not sketch.add(a)]
            if sketch.chain.blocks:
                yield sketch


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
    lag_block = cache(partial(_lag_block, info))
    for sketch in (one for algorithm in algorithms for one in _alone(algorithm, random)):
        *before, block = (c for c in setup_commands(sketch.setup, info) if c.kind != Kind.STREAMS)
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
                key=lambda lag: any(original.statuses([*before, *_filler(lag, lag_block)])),
            )
            for room in _ROOMS:
                commands += [*before, *_filler(max(0, most - room), lag_block), block]
        yield commands


def _filler(lag: int, lag_block: Callable[[int], Command]) -> list[Command]:
    """Blocks that only take up memory, in proportion to `lag`."""
    return [lag_block(min(_LONGEST_LAG, lag - done)) for done in range(0, lag, _LONGEST_LAG)]


def _lag_block(info: BoardInfo, lag: int) -> Command:
    """It reads the first channel, and is the same at any sample rate."""
    chain = Chain(Sampling(32, 50), {"x": ""})
    chain.add("filler", ALGORITHMS["difference"], {"x": "x"}, {"lag": lag})
    return setup_commands(Setup(chain, (Channel("x", 0, 0, 1),), ()), info)[1]
