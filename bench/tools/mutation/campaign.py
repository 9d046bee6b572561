"""A sample of mutants: each is built, classed by the corpus, and judged by the suite."""

import contextlib
import filecmp
import itertools
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from bench.benchfile.schema import BenchFile
from bench.stands.opening import open_rig
from bench.tools.mutation.corpus import Corpus, Effect
from bench.tools.mutation.mutants import Mutant
from bench.tools.mutation.suite import Catch, Suite
from bench.tools.mutation.workshop import Workshop
from reference import Algorithm
from scenarios import Case


@dataclass(frozen=True)
class Outcome:
    """`effect` is None for a mutant that does not compile."""

    mutant: Mutant
    effect: Effect | None = None
    evidence: str = ""
    caught: Catch | None = None
    caught_by_protection: Catch | None = None


@dataclass(frozen=True)
class Campaign:
    workshop: Workshop
    suite: Suite
    corpus: Corpus
    first_catch: bool = False

    def judge(self, mutant: Mutant) -> Outcome:
        with self.workshop.built(mutant) as image:
            if image is None:
                return Outcome(mutant)
            if filecmp.cmp(image, self.workshop.original, shallow=False):
                return Outcome(mutant, "none")
            catches = self.suite.judge(image, self.first_catch)
            return Outcome(mutant, *self.corpus.effect(image), *catches)

    def sample(self, mutants: Sequence[Mutant], count: int, jobs: int) -> Iterator[Outcome]:
        """Takes them in order until `count` have changed behaviour, whatever the number of jobs."""
        waiting = iter(mutants)
        pool = ThreadPoolExecutor(jobs)
        try:
            running = deque(
                pool.submit(self.judge, mutant) for mutant in itertools.islice(waiting, 8 * jobs)
            )
            while running and count:
                outcome = running.popleft().result()
                count -= outcome.effect == "behaviour"
                running.extend(pool.submit(self.judge, m) for m in itertools.islice(waiting, 1))
                yield outcome
        finally:
            pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def open_campaign(
    workshop: Workshop,
    cases: Sequence[Case],
    bench: BenchFile,
    algorithms: Mapping[str, Algorithm],
    seed: int,
    first_catch: bool = False,
) -> Iterator[Campaign]:
    """Raises UnsoundOriginal unless the firmware passes every case as it is."""
    with open_rig(bench, seed, workshop.firmware) as rig:
        suite = Suite(cases, rig, workshop)
        board = rig.capacity.board
        on_board = [algorithms[name] for name in board.algorithms if name in algorithms]
        yield Campaign(workshop, suite, Corpus(on_board, workshop.original), first_catch)
