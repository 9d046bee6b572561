"""How far a bench may be off before the analog layer fails."""

from typing import Annotated

from pydantic import Field

from scenarios.parsing import Ratio, Seconds, Section, Volts


class Limits(Section):
    """`noise` is in codes rms, `hum` in volts rms, `spikes` a share of the samples and
    `spike_size` in codes. `firmware` widens every bound, for fixed-point firmware, as if each
    input sample were uncertain by that share of its full scale."""

    gain: Annotated[Ratio, Field(gt=0, le=0.25)] = 0.01
    offset: Annotated[Volts, Field(gt=0, le=1)] = 0.010
    skew: Annotated[Seconds, Field(gt=0, le=2e-3)] = 20e-6
    clock: Annotated[Ratio, Field(gt=0, le=0.02)] = 200e-6
    noise: Annotated[Ratio, Field(gt=0, le=1000)] = 3.0
    trigger_delay: Annotated[Seconds, Field(gt=0, le=5)] = 0.150
    firmware: Annotated[Ratio, Field(ge=0, le=0.05)] = 0.0
    generator_clock: Annotated[Ratio, Field(gt=0, le=0.02)] = 100e-6
    hum: Annotated[Volts, Field(gt=0, le=1)] = 0.006
    crosstalk: Annotated[Ratio, Field(gt=0, le=0.25)] = 0.005
    spikes: Annotated[Ratio, Field(ge=0, le=0.25)] = 0.001
    spike_size: Annotated[Ratio, Field(ge=0, le=10_000)] = 50.0
