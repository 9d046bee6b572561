"""How a case is put on a bench. It is stored with the captures, to score them again."""

from dataclasses import dataclass

from bench.benchfile.limits import Limits
from dut import Stream


@dataclass(frozen=True)
class Wire:
    """A generator channel and the ADC input that it reaches; `generator` and `adc_input` count
    from 0. The pin sees gain * volts + offset, `lag` seconds late. Zero is played at the code
    `middle`, and full scale `reach` codes either side of it. The generator may hold each
    point (`stairs`), and miss it by `level_error` of the waveform's span."""

    generator: int
    channel: int
    adc_input: int
    gain: float
    offset: float
    lag: float
    stairs: bool
    level_error: float
    middle: float
    reach: float


@dataclass(frozen=True)
class Plan:
    """`wires` is by signal. The case is played once for each entry of `passes`.

    A board that only prints is not `at_rest` when a capture starts, and without a counter the
    origin of its phasors' angles is not `phase_known`. There, and in a loop, `quiet_cycles` of
    silence come before the lead-in, to empty what an earlier play left in an integrator.
    """

    wires: dict[str, Wire]
    full_scale: dict[str, float]
    passes: tuple[tuple[Stream, ...], ...]
    points_per_cycle: int
    lead_cycles: int
    quiet_cycles: int
    adc_bits: int
    adc_reference: float
    cutoff: float | None
    filter_order: int
    looped: bool
    limits: Limits
    at_rest: bool
    phase_known: bool

    @property
    def volts_per_code(self) -> float:
        return self.adc_reference / (1 << self.adc_bits)
