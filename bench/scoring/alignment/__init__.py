"""Where the played waveform lies in a capture, and what each wire did to it."""

from bench.scoring.alignment.aligning import align as align
from bench.scoring.alignment.measures import (
    SIGMAS as SIGMAS,
    WORST_OVER_RMS as WORST_OVER_RMS,
    Alignment as Alignment,
    Measured as Measured,
    WireFit as WireFit,
)
from bench.scoring.alignment.spikes import calmest as calmest
