"""One bench to each pytest-xdist worker."""

from collections.abc import Sequence
from typing import Any

import pytest

from bench.benchfile.schema import load_bench
from scenarios import InputError


class BenchAssigner:
    """A single name serves all workers: a virtual bench, or each machine's own file."""

    def __init__(self, benches: Sequence[str]) -> None:
        self._benches = benches
        self._specs: Sequence[Any] = ()

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_setupnodes(self, specs: Sequence[Any]) -> None:
        self._specs = specs
        if len(self._benches) not in (1, len(specs)):
            count = len(self._benches)
            raise pytest.UsageError(f"{count} benches need {count} workers, not {len(specs)}")
        local = [self._bench_of(spec) for spec in specs if spec.popen]
        for name in dict.fromkeys(local):
            try:
                is_real = load_bench(name).simulate is None
            except InputError as error:
                raise pytest.UsageError(str(error)) from None
            if is_real and local.count(name) > 1:
                raise pytest.UsageError(f"{name} can serve one worker; give each its own --bench")

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput["relaybench"] = self._bench_of(node.gateway.spec)

    def _bench_of(self, spec: Any) -> str:
        """A worker that replaces a dead one has the very same spec, and so takes over its bench."""
        place = next(place for place, each in enumerate(self._specs) if each is spec)
        return self._benches[place % len(self._benches)]
