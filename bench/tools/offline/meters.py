"""A block as a meter: test signals go in, and its reading of the wanted sine comes out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bench.tools.offline.inputs import MAIN_BLOCK
from bench.tools.offline.outputs import settling_samples
from reference import Algorithm, Block, Chain, Samples, Trace

Complexes = NDArray[np.complex128]
Kind = Literal["estimator", "filter", "impedance", "other"]

TIME_CONSTANT = 0.040
"""Of the decaying DC, and of the line that an impedance block measures."""


def kind_of(algorithm: Algorithm) -> Kind:
    inputs = [spec for spec in algorithm.inputs if not spec.optional]
    outputs = {output.name for output in algorithm.outputs}
    if {spec.name for spec in inputs} == {"u", "i"} and {"r", "x"} <= outputs:
        return "impedance"
    if [spec.kind for spec in inputs] != ["number"]:
        return "other"
    return "estimator" if "rms" in outputs else "filter" if "y" in outputs else "other"


@dataclass(frozen=True)
class Meter:
    """Signals and readings have a row for each trial. A row is whole cycles, and starts with
    `lead` samples in which the block forgets the row before."""

    label: str
    chain: Chain

    @property
    def block(self) -> Block:
        return self.chain.blocks[-1]

    @property
    def kind(self) -> Kind:
        return kind_of(self.block.algorithm)

    @property
    def lead(self) -> int:
        return settling_samples(self.chain)

    @property
    def window(self) -> int:
        return 1 + max(node.first_valid for node in self.chain.outputs.values())

    @property
    def reach(self) -> int:
        """The window, or the longer memory of a recursive block."""
        memory = self.block.algorithm.memory(self.block.settings, self.chain.sampling)
        return max(self.window, memory)

    @property
    def harmonic(self) -> int:
        """The order of the sine that the block is meant to read."""
        return int(self.block.settings.get("harmonic", 1))

    @cached_property
    def ideal(self) -> float:
        """The size of a perfect reading. A filter is held to its own gain, if it has any."""
        if self.kind != "filter":
            return 1.0
        size = float(np.abs(self.read(self.sine(self.harmonic, np.zeros(1), 1))[0, -1]))
        return size if size > 1e-9 else math.nan

    def sine(self, order: float, phases: Samples, cycles: int) -> Complexes:
        """The real part is a sine of 1 rms that has these phases when the lead ends."""
        sampling = self.chain.sampling
        steps = np.arange(-self.lead, cycles * sampling.samples_per_cycle)
        turning = math.sqrt(2) * np.exp(1j * order * sampling.theta * steps)
        return np.outer(np.exp(1j * phases), turning)

    def read(
        self,
        wanted: Complexes,
        disturbance: Samples | float = 0.0,
        speed: float = 1.0,
        time_constant: float = TIME_CONSTANT,
    ) -> Complexes:
        """The readings after the lead. `speed` is the wanted sine's frequency over nominal.

        A filter reads its output's envelope. An impedance block has the disturbance in its
        current alone, and reads the share of the nominal impedance of a line with this L/R.
        """
        x = wanted.real + disturbance
        wanted = np.broadcast_to(wanted, x.shape)
        if self.kind == "impedance":
            reactance = 2 * math.pi * self.chain.sampling.frequency * time_constant
            outputs = self._run({"i": x, "u": (complex(1, speed * reactance) * wanted).real})
            return np.asarray((outputs["r"] + 1j * outputs["x"]) / complex(1, reactance))
        outputs = self._run_alone(x)
        if self.kind == "filter":
            return np.asarray(outputs["y"] + 1j * self._run_alone(wanted.imag)["y"])
        if "re" in outputs:
            return np.asarray(outputs["re"] + 1j * outputs["im"])
        return outputs["rms"].astype(np.complex128)

    def gain(self, tone: Complexes) -> float:
        """The largest output for this tone alone."""
        if self.kind == "impedance":
            return math.nan
        outputs = self._run_alone(tone.real)
        size = outputs["y"] / math.sqrt(2) if self.kind == "filter" else outputs["rms"]
        return float(np.abs(size).max())

    def _run_alone(self, x: Samples) -> dict[str, Samples]:
        return self._run(dict.fromkeys(self.chain.signals, x))

    def _run(self, signals: Mapping[str, Samples]) -> dict[str, Samples]:
        shape = next(iter(signals.values())).shape
        traces = self.chain.evaluate({name: Trace.exact(x.ravel()) for name, x in signals.items()})
        return {
            output.name: traces[f"{MAIN_BLOCK}.{output.name}"].value.reshape(shape)[:, self.lead :]
            for output in self.block.algorithm.outputs
        }
