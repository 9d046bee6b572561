"""How a case is put on a bench. It is stored with the captures, to score them again."""

from dataclasses import dataclass

from bench.benchfile.limits import Limits
from dut import Channel, SeenBy, Stream
from reference import Sampling

BOTH_WAYS = (-1.0, 1.0)


@dataclass(frozen=True)
class Wire:
    """A generator channel and the ADC input that it reaches; `generator` and `adc_input` count
    from 0. The pin sees gain * volts + offset, `lag` seconds late. Zero is played at the code
    `middle`, and full scale `reach` codes either side of it. The generator may hold each
    point (`stairs`), and miss it by `level_error` of the waveform's span. Where it is played
    `to_the_ends` of the safe range, the ADC may clip by as much as the wire is off.
    `span` is how far it can go below and above `middle`, in shares of `reach`."""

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
    to_the_ends: bool = False
    span: tuple[float, float] = BOTH_WAYS


@dataclass(frozen=True)
class OwnPlan:
    """For a relay with its own settings. The ADC that shows the wires takes `sampling`.

    The reference takes `reference_per_cycle` of those samples, or of the relay's own codes if
    `channels` gives their scales. `fresh` says that nothing of an earlier shot is left in it.
    """

    sampling: Sampling
    reference_per_cycle: int
    channels: tuple[Channel, ...]
    fresh: bool


@dataclass(frozen=True)
class Plan:
    """`wires` is by signal. The case is played once for each entry of `passes`.

    A board that only prints is not `at_rest` when a capture starts, and without a counter the
    origin of its phasors' angles is not `phase_known`. There, and in a loop, `quiet_cycles` of
    silence come before the lead-in, to empty what an earlier play left in an integrator.
    The codes of `wires` are those of the ADC that the wires are `seen_by`.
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
    seen_by: SeenBy = "relay"
    own: OwnPlan | None = None

    @property
    def volts_per_code(self) -> float:
        return self.adc_reference / (1 << self.adc_bits)
